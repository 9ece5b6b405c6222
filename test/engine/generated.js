/** Random stylesheets and documents over a few names, so that paths often find something. */

export function generator(seed) {
  let state = (seed * 2654435761) % 2147483647 || 1;
  const below = (bound) => (state = (state * 48271) % 2147483647) % bound;
  const pick = (...choices) => choices[below(choices.length)];
  const oneOf = (...makers) => pick(...makers)();
  const some = (most, make) => Array.from({ length: below(most + 1) }, make).join("");
  const name = () => pick("a", "b", "c");
  let variables = [];
  let count = 0;
  let modern = false;

  const content = (depth) =>
    oneOf(
      () => element(depth),
      () => element(depth),
      () => element(depth),
      () => pick("1", "2", "30", " ", "x&amp;y", "<![CDATA[4]]>", "<!--n-->"),
    );
  function element(depth) {
    const tag = name();
    const inner =
      depth === 0 || below(4) === 0 ? pick("", "1", "2", "7") : content(depth - 1) + some(4, () => content(depth - 1));
    return `<${tag}${pick("", "", ' k="1"', ' k="2"')}>${inner}</${tag}>`;
  }

  const test = () => pick(name(), name(), name(), "*", "*", "node()", "text()");
  const predicate = (depth) =>
    depth === 0 || below(3) > 0
      ? ""
      : `[${oneOf(
          () =>
            pick(
              "1",
              "1",
              "2",
              "last()",
              "position() > 1",
              "position() != last()",
              "@k",
              "@k = 1",
              "local-name() = 'a'",
            ),
          () => condition(depth - 1),
        )}]`;
  const step = (depth) =>
    oneOf(
      ...Array(6).fill(() => test() + predicate(depth)),
      () => pick("..", "..", "."),
      () =>
        `${pick("descendant", "descendant-or-self", "self", "parent", "ancestor", "ancestor-or-self")}::${test()}${predicate(depth)}`,
      () =>
        `${pick("following-sibling", "preceding-sibling")}::${test()}${pick("[1]", "[1]", "[2]", predicate(depth))}`,
      () => (below(4) === 0 ? `${pick("following", "preceding")}::${name()}${pick("", "[1]")}` : name()),
    );
  function path(depth) {
    const start = pick(
      "",
      "",
      "",
      "",
      "",
      "/*/",
      "/*/",
      "//",
      ".//",
      "current()/",
      ...variables.map((each) => `$${each}/`),
    );
    return start + step(depth) + some(below(3), () => pick("/", "/", "/", "//") + step(depth));
  }
  const nodes = (depth) =>
    oneOf(
      ...Array(8).fill(() => path(depth)),
      () => `${path(depth)} | ${path(depth)}`,
      () => `(${path(depth)})${pick("[1]", "[2]", "[@k]", "[last()]")}`,
      () => (variables.length > 0 ? `$${pick(...variables)}` : "*"),
      () => (below(3) === 0 ? `key('k', ${pick("'1'", "@k")})` : "node()"),
      () =>
        modern
          ? pick(
              `${path(depth)} except ${path(depth)}`,
              `f:near(${path(depth)})`,
              `*/(a | b)`,
              `for $e in * return $e/..`,
            )
          : "*",
    );
  const first = (depth) => (modern ? `(${nodes(depth)})[1]` : nodes(depth));
  const condition = (depth) =>
    oneOf(
      () => nodes(depth),
      () => `not(${nodes(depth)})`,
      () => `(${nodes(depth)}) ${pick("=", "!=")} ${pick("'1'", "'2'", `(${nodes(depth)})`)}`,
      () => `count(${nodes(depth)}) ${pick("> 0", "> 1", "= 0")}`,
    );
  const value = () =>
    oneOf(
      () => nodes(2),
      () => nodes(2),
      () => `${path(1)}/@k`,
      () => `count(${nodes(2)})`,
      () => `sum(${path(1)}/@k)`,
      () => `name(${first(1)})`,
      () => `string-length(${first(1)})`,
      () => `count(preceding-sibling::${pick(name(), "*")})`,
      () => pick("position()", "position() = last()", "last()", ".", "@k"),
      () => `boolean(${condition(1)})`,
      () =>
        modern
          ? pick(
              `max(${path(1)}/@k)`,
              `sum(${path(1)} ! string-length())`,
              `sum(for $e in ${path(1)} return count($e/../*))`,
            )
          : "1",
    );

  const param = () => pick("", `<xsl:with-param name="p" select="${nodes(1)}"/>`);
  const sort = () =>
    below(6) === 0 ? `<xsl:sort select="${pick("@k", "name()", "count(*)")}" order="descending"/>` : "";
  /** A template only uses those of a higher level, or goes down the tree, so that recursion ends. */
  function body(depth, level) {
    const outer = variables;
    const made = instruction(depth, level) + some(2, () => instruction(depth, level));
    variables = outer;
    return made;
  }
  function instruction(depth, level) {
    const inner = () => body(depth - 1, level);
    const simple = [
      () => `<v><xsl:value-of select="${value()}"/></v>`,
      () => `<v n="{${value()}}"/>`,
      () => `<xsl:copy-of select="${nodes(1)}"/>`,
      () =>
        pick(
          '<xsl:if test=".."><xsl:number/></xsl:if>',
          '<xsl:number count="a|b" level="multiple"/>',
          '<xsl:number count="a"/>',
          "<xsl:message>m</xsl:message>",
          ".",
        ),
      () =>
        level < 2
          ? `<xsl:apply-templates select="${nodes(2)}" mode="m${level + 1}">${sort()}${param()}</xsl:apply-templates>`
          : "-",
      () => (level < 2 ? `<xsl:call-template name="t${level + 1}">${param()}</xsl:call-template>` : "+"),
      () => {
        const select = nodes(2);
        variables = [...variables, `v${++count}`];
        return `<xsl:variable name="v${count}" select="${select}"/>`;
      },
    ];
    const nested = [
      () => `<xsl:for-each select="${nodes(2)}">${sort()}${inner()}</xsl:for-each>`,
      () => `<xsl:for-each select="${pick("*", "*/*", name(), `//${name()}`)}">${inner()}</xsl:for-each>`,
      () =>
        `<xsl:choose><xsl:when test="${condition(2)}">${inner()}</xsl:when><xsl:otherwise>${inner()}</xsl:otherwise></xsl:choose>`,
      () => `<e>${inner()}</e>`,
      () => `<xsl:copy>${inner()}</xsl:copy>`,
      () => {
        const tree = `t${++count}`;
        return `<xsl:variable name="${tree}">${inner()}</xsl:variable><xsl:copy-of select="$${tree}"/>`;
      },
      () =>
        modern
          ? pick(
              `<xsl:for-each-group select="${nodes(1)}" group-by="name()"><g n="{count(current-group()/..)}"/>${inner()}</xsl:for-each-group>`,
              `<xsl:try><xsl:sequence select="${nodes(1)}"/><xsl:catch/></xsl:try>`,
              `<xsl:variable name="s${++count}" as="node()*"><xsl:for-each select="${nodes(1)}"><xsl:sequence select="."/></xsl:for-each></xsl:variable><v n="{count($s${count}/../*)}"/>`,
            )
          : "",
    ];
    return oneOf(...simple, ...(depth > 0 ? nested : []));
  }

  const pattern = () =>
    pick(
      name(),
      name(),
      `${name()}/${name()}`,
      `${name()}[${pick("1", "last()", "@k", name(), `not(${name()})`, `../${name()}`)}]`,
      "text()",
    );
  function template(attributes, level, recursion = "") {
    variables = ["p", "g"];
    return `<xsl:template ${attributes}><xsl:param name="p" select="${pick(".", "/..", "*")}"/>${body(2 - level, level)}${recursion}</xsl:template>\n`;
  }
  function stylesheet(version) {
    modern = version !== "1.0";
    variables = [];
    let text = `<xsl:variable name="g" select="${nodes(1)}"/><xsl:key name="k" match="${name()}" use="@k"/>\n`;
    if (modern)
      text += '<xsl:function name="f:near"><xsl:param name="n"/><xsl:sequence select="$n/../a"/></xsl:function>';
    if (below(4) === 0) text += '<xsl:strip-space elements="*"/>';
    text += template(`match="${pick("/", "/", "/*", name())}"`, 0);
    for (const level of [1, 2]) {
      const down = () =>
        pick(
          "",
          `<xsl:apply-templates mode="m${level}"/>`,
          `<xsl:apply-templates select="following-sibling::a[1]" mode="m${level}"/>`,
        );
      text += template(`name="t${level}"`, level);
      text += [1, 2]
        .map((priority) => template(`match="${pattern()}" mode="m${level}" priority="${priority}"`, level, down()))
        .join("");
    }
    return text;
  }

  return { stylesheet, document: () => `<r>${element(2)}${some(4, () => content(2))}</r>` };
}
