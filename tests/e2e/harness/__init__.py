"""What the end-to-end tests are made of. conftest.py hands it to them as fixtures.

rig      a proxy before a scripted upstream, and the handshake through it
proxy    the wspress process and its log
process  any child process, with lines of output to wait for
peer     a scripted WebSocket end, client or server
wire     a scripted socket, and a listener that yields them
tls      the same over TLS, and a rig for it; certificates makes what they show
namespaces   network namespaces, for a firewall of the test's own
pages    the samples in the manual
link     two proxies at the ends of a link
frames, deflate, brotli_peer, heads    the formats, written apart from the proxy's own code
deflate_blocks    DEFLATE data that no encoder would write
echo     a server that echoes, for many connections at once
scarcity allocations that fail on demand
streams  real and generated messages
recordings    readers of what the proxy records
dns      a name server on loopback
browser  Chromium, driven through the DevTools protocol
programs how to start the real peers
samples  how to run the configurations of conf/ and the docs
"""

# Seconds to wait for something that must happen. Only a failing test waits this long, so it
# leaves room for a sanitizer build on a busy machine.
PATIENCE = 30

KIB = 1024
MIB = 1024 * KIB
