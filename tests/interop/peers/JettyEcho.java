import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.websocket.api.WebSocketAdapter;
import org.eclipse.jetty.websocket.api.WebSocketPingPongListener;
import org.eclipse.jetty.websocket.api.WebSocketPolicy;
import org.eclipse.jetty.websocket.api.extensions.ExtensionFactory;
import org.eclipse.jetty.websocket.client.ClientUpgradeRequest;
import org.eclipse.jetty.websocket.client.WebSocketClient;
import org.eclipse.jetty.websocket.common.extensions.compress.DeflateFrameExtension;
import org.eclipse.jetty.websocket.common.extensions.compress.PerMessageDeflateExtension;
import org.eclipse.jetty.websocket.common.extensions.compress.XWebkitDeflateFrameExtension;
import org.eclipse.jetty.websocket.server.WebSocketHandler;
import org.eclipse.jetty.websocket.servlet.WebSocketServletFactory;

/** Jetty 9, which also has per-frame compression under both its names. */
public class JettyEcho extends WebSocketAdapter implements WebSocketPingPongListener {
    private static final int MESSAGE_MAX = 64 << 20;
    private static final int FRAGMENT_SIZE = 1000;

    private interface Sending {
        void run() throws IOException;
    }

    private void send(Sending sending) {
        try {
            sending.run();
        } catch (IOException error) {
            onWebSocketError(error);
        }
    }

    private void answer(String text) throws IOException {
        if (text.equals("ping")) {
            getRemote().sendPing(BufferUtil.toBuffer("peer"));
        } else if (text.equals("close")) {
            getSession().close(4001, "adieu");
        } else if (text.startsWith("split")) {
            for (int start = 0; start < text.length(); start += FRAGMENT_SIZE) {
                int end = Math.min(start + FRAGMENT_SIZE, text.length());
                getRemote().sendPartialString(text.substring(start, end), end == text.length());
            }
        } else {
            getRemote().sendString(text);
        }
    }

    @Override
    public void onWebSocketText(String text) {
        send(() -> answer(text));
    }

    @Override
    public void onWebSocketBinary(byte[] data, int offset, int length) {
        send(() -> getRemote().sendBytes(ByteBuffer.wrap(data, offset, length)));
    }

    @Override
    public void onWebSocketPing(ByteBuffer payload) {
        // Jetty answers it.
    }

    @Override
    public void onWebSocketPong(ByteBuffer payload) {
        System.out.println("pong " + StandardCharsets.UTF_8.decode(payload));
    }

    @Override
    public void onWebSocketClose(int code, String reason) {
        System.out.println("closed " + code + " " + reason);
    }

    @Override
    public void onWebSocketError(Throwable error) {
        error.printStackTrace();
    }

    private static void prepare(WebSocketPolicy policy, ExtensionFactory extensions) {
        policy.setMaxTextMessageSize(MESSAGE_MAX);
        policy.setMaxBinaryMessageSize(MESSAGE_MAX);
        extensions.register("permessage-deflate", PerMessageDeflateExtension.class);
        extensions.register("deflate-frame", DeflateFrameExtension.class);
        extensions.register("x-webkit-deflate-frame", XWebkitDeflateFrameExtension.class);
    }

    private static void serve(String setting) throws Exception {
        Server server = new Server();
        ServerConnector connector = new ServerConnector(server);
        connector.setHost("127.0.0.1");
        server.addConnector(connector);
        server.setHandler(new WebSocketHandler() {
            @Override
            public void configure(WebSocketServletFactory factory) {
                prepare(factory.getPolicy(), factory.getExtensionFactory());
                String wanted = setting.equals("on") ? "permessage-deflate" : setting;
                factory.setCreator((request, response) -> {
                    response.setAcceptedSubProtocol("echo");
                    response.setExtensions(request.getExtensions().stream()
                        .filter(offer -> offer.getName().equals(wanted)).toList());
                    return new JettyEcho();
                });
            }
        });
        server.start();
        System.out.println("listening on 127.0.0.1:" + connector.getLocalPort());
    }

    private static void connect(String setting, String url) throws Exception {
        WebSocketClient client = new WebSocketClient();
        prepare(client.getPolicy(), client.getExtensionFactory());
        ClientUpgradeRequest request = new ClientUpgradeRequest();
        request.setSubProtocols(List.of("echo"));
        switch (setting) {
            case "off" -> { }
            case "on" -> request.addExtensions("permessage-deflate");
            case "forgetful" -> request.addExtensions(
                "permessage-deflate; server_no_context_takeover; client_no_context_takeover");
            default -> request.addExtensions(setting);
        }
        client.start();
        client.connect(new JettyEcho(), URI.create(url), request).get();
    }

    public static void main(String[] arguments) throws Exception {
        if (arguments[0].equals("server")) {
            serve(arguments[1]);
        } else {
            connect(arguments[1], arguments[2]);
        }
    }
}
