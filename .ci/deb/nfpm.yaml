# .ci/package runs nfpm on this, in a folder where it has gathered the files.
name: twinscp
version: ${VERSION}
version_schema: none
arch: ${ARCH}
section: net
priority: optional
maintainer: The twinscp project
description: |-
  CAMEL service control point for multi-SIM
  twinscp gives one mobile subscriber several SIMs under one number. It tells
  the switch which SIMs to ring, and keeps their forwarding and barring
  settings alike. It speaks CAMEL and MAP over M3UA, and SIP.
suggests: [redis-server]
contents:
  - {src: "${TREE}/bin/twinscp", dst: /usr/bin/twinscp, expand: true}
  - {src: "${TREE}/share", dst: /usr/share, type: tree, expand: true}
  - {src: twinscp.service, dst: /usr/lib/systemd/system/twinscp.service}
  - {src: scp.yaml, dst: /etc/twinscp/scp.yaml, type: config}
  - {dst: /etc/twinscp/secrets, type: dir, file_info: {mode: 0700}}
scripts:
  postinstall: postinst
  preremove: prerm
  postremove: postrm
