backendStatus: 500
status: 400
