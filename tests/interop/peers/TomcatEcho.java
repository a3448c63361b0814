import jakarta.servlet.ServletContextEvent;
import jakarta.websocket.*;
import jakarta.websocket.server.ServerContainer;
import jakarta.websocket.server.ServerEndpointConfig;
import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.apache.catalina.Context;
import org.apache.catalina.servlets.DefaultServlet;
import org.apache.catalina.startup.Tomcat;
import org.apache.tomcat.websocket.server.WsContextListener;

/** Tomcat, through the Jakarta WebSocket interface. Its server always accepts compression. */
public class TomcatEcho extends Endpoint {
    private static final int MESSAGE_MAX = 4 << 20;
    private static final int FRAGMENT_SIZE = 1000;

    private record Deflate(String getName, List<Parameter> getParameters) implements Extension { }

    private static void answer(Session session, Object message) {
        RemoteEndpoint.Basic remote = session.getBasicRemote();
        try {
            if (!(message instanceof String text)) {
                remote.sendBinary((ByteBuffer) message);
            } else if (text.equals("ping")) {
                remote.sendPing(StandardCharsets.UTF_8.encode("peer"));
            } else if (text.equals("close")) {
                session.close(new CloseReason(() -> 4001, "adieu"));
            } else if (text.startsWith("split")) {
                for (int start = 0; start < text.length(); start += FRAGMENT_SIZE) {
                    int end = Math.min(start + FRAGMENT_SIZE, text.length());
                    remote.sendText(text.substring(start, end), end == text.length());
                }
            } else {
                remote.sendText(text);
            }
        } catch (IOException error) {
            error.printStackTrace();
        }
    }

    @Override
    public void onOpen(Session session, EndpointConfig options) {
        session.setMaxTextMessageBufferSize(MESSAGE_MAX);
        session.setMaxBinaryMessageBufferSize(MESSAGE_MAX);
        session.addMessageHandler(String.class, text -> answer(session, text));
        session.addMessageHandler(ByteBuffer.class, data -> answer(session, data));
        session.addMessageHandler(PongMessage.class, pong ->
            System.out.println("pong " + StandardCharsets.UTF_8.decode(pong.getApplicationData())));
    }

    @Override
    public void onClose(Session session, CloseReason why) {
        System.out.println("closed " + why.getCloseCode().getCode() + " " + why.getReasonPhrase());
    }

    @Override
    public void onError(Session session, Throwable error) {
        error.printStackTrace();
    }

    public static class Deployment extends WsContextListener {
        @Override
        public void contextInitialized(ServletContextEvent event) {
            super.contextInitialized(event);
            Object container = event.getServletContext()
                .getAttribute(ServerContainer.class.getName());
            try {
                ((ServerContainer) container).addEndpoint(ServerEndpointConfig.Builder
                    .create(TomcatEcho.class, "/").subprotocols(List.of("echo")).build());
            } catch (DeploymentException error) {
                throw new IllegalStateException(error);
            }
        }
    }

    private static void serve() throws Exception {
        Tomcat tomcat = new Tomcat();
        tomcat.setPort(0);
        tomcat.getConnector().setProperty("address", "127.0.0.1");
        Context context = tomcat.addContext("", null);
        context.addApplicationListener(Deployment.class.getName());
        Tomcat.addServlet(context, "default", new DefaultServlet()).addMapping("/");
        tomcat.start();
        System.out.println("listening on 127.0.0.1:" + tomcat.getConnector().getLocalPort());
    }

    private static void connect(String setting, String url) throws Exception {
        var options = ClientEndpointConfig.Builder.create().preferredSubprotocols(List.of("echo"));
        if (setting.equals("on")) {
            options.extensions(List.of(new Deflate("permessage-deflate", List.of())));
        }
        ContainerProvider.getWebSocketContainer()
            .connectToServer(new TomcatEcho(), options.build(), URI.create(url));
    }

    public static void main(String[] arguments) throws Exception {
        if (arguments[0].equals("server")) {
            serve();
        } else {
            connect(arguments[1], arguments[2]);
        }
        Thread.currentThread().join();
    }
}
