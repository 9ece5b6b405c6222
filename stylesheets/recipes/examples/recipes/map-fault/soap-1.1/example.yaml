backendStatus: 500
status: 500
