FROM node:26-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build

FROM node:26-slim AS dependencies
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts

FROM node:26-slim
ENV NODE_ENV=production
# All that Sluice writes goes here, so the rest of the file system may be read-only.
ENV TMPDIR=/tmp
ENV SLUICE_HEALTH_URL=http://127.0.0.1:9464/healthz
WORKDIR /app
COPY --from=dependencies /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE NOTICE ./
COPY config config
COPY stylesheets stylesheets
# A number, so that Kubernetes can check runAsNonRoot. It is the base image's user "node".
USER 1000:1000
EXPOSE 8080 9464
HEALTHCHECK --interval=10s --timeout=5s --start-period=15s \
  CMD ["node", "-e", "http.get(process.env.SLUICE_HEALTH_URL, (reply) => process.exit(reply.statusCode === 200 ? 0 : 1))"]
ENTRYPOINT ["node", "/app/dist/cli/main.js"]
# Mount a project at /etc/sluice. A published port cannot reach loopback, so these flags open both ports to the container's network.
CMD ["serve", "--config", "/etc/sluice/config/gateway.yaml", "--listen", "0.0.0.0:8080", "--admin", "0.0.0.0:9464"]
