# The configuration of the twinscp service. The manual's configuration.md lists every key.
# As installed, the node uses only loopback addresses, and suits the simulated network of "twinscp lab network".
#
# After a change, run "sudo twinscp config check /etc/twinscp/scp.yaml" and "sudo systemctl restart twinscp".
# Every user of this machine can read this file, so put secrets in /etc/twinscp/secrets.

# Who this node is in the signalling network.
node:
  point_code: 100
  global_title: "447700900001"
  country_code: "44"

# How it reaches the switches and the home location register (HLR). A real network usually wants "transport: sctp".
links:
  - transport: tcp
    connect: 127.0.0.1:2905
    remote_point_code: 200
    routing_context: 1

# The HLRs that may report a change of a subscriber's settings.
hlr:
  trusted: ["447700900003", "447700900004"]

# Where subscribers and tables are kept. One node needs no Redis server. Several nodes share one.
redis:
  url: embedded
  dir: /var/lib/twinscp
  # url: redis://twinscp@redis.example.net:6379
  # password_file: secrets/redis-password

# The console, the API and the metrics. Without tokens, every user of this machine may change the data.
http:
  listen: 127.0.0.1:8780
  # tokens: [{name: ops, role: editor, token_file: secrets/ops-token}]
  # tls: {cert: secrets/cert.pem, key: secrets/key.pem}
