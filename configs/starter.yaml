# The configuration of one twinscp node. As it stands, it connects to `twinscp lab network` on this machine.
# `twinscp config check scp.yaml` checks it, and docs/configuration.md lists every key. Paths are relative to this file.

# Who this node is in the SS7 network. The people who run the network give you these.
node:
  point_code: 100               # its address on the links, as a number or as 2-123-4
  global_title: "447700900001"  # the number that switches and the HLR know it by
  country_code: "44"            # completes numbers that are written without one
  # time_zone: Europe/London    # for the times in decision tables, if it is not the machine's

# The M3UA links to your signalling transfer point (STP), or straight to a switch.
links:
  - transport: tcp              # real networks mostly use sctp
    connect: 127.0.0.1:2905
    remote_point_code: 200      # that of the other end
    routing_context: 1          # leave it out if the other end has none

# The home location register (HLR), which knows the state and the forwardings of each SIM.
hlr:
  # The global titles that may report a subscriber's changes, which are then copied to the subscriber's other SIMs.
  # Without any, twinscp writes nothing to the HLR, and goes by the main SIM's settings.
  trusted: ["447700900003", "447700900004"]

# Where groups, tables and the records of calls are kept. The embedded store keeps records only until the node stops.
redis:
  url: embedded                 # for a single node. Several nodes share a Redis, such as redis://127.0.0.1:6379/0
  dir: data                     # the embedded store's folder. Take this line out if you use a Redis

# The console, its API and the metrics. To listen beyond this machine, add tokens as docs/console.md describes.
http:
  listen: 127.0.0.1:8780

# These two files only fill the store with what it lacks, so editing them changes no group or table that it has.
# After the first start, use the console, `twinscp subscribers import` or `twinscp rules import`.
subscribers: subscribers.csv    # a line for each SIM. The first SIM of a number is its main SIM
tables:
  default: table.csv            # which SIMs ring, for each combination of their states

# call:
#   default_forwarding: "+447700900022"  # the voicemail for calls that no forwarding of the subscriber takes

# sip:
#   listen: 127.0.0.1:5070      # also serve VoLTE calls, as docs/sip.md describes
