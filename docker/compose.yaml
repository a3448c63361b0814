# wspress in front of your server's image, which is taken to listen on port 9000:
#
#     SERVER_IMAGE=my-server docker compose -f docker/compose.yaml up --build
services:
  server:
    image: ${SERVER_IMAGE:?name the image of your WebSocket server}
    restart: unless-stopped

  wspress:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    # Compose stops them in the reverse order, so the server outlives the draining.
    depends_on:
      - server
    ports:
      - "8080:8080"
    environment:
      WSPRESS_UPSTREAM: ws://server:9000
      WSPRESS_DRAIN_TIMEOUT: 20s
    stop_grace_period: 25s
    restart: unless-stopped
    read_only: true
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true
