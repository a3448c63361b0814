import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** The client of java.net.http, which has no compression. */
public class JdkEcho implements WebSocket.Listener {
    private final StringBuilder text = new StringBuilder();
    private final ByteArrayOutputStream binary = new ByteArrayOutputStream();

    /** It sends one message at a time, so the next is asked for only after the answer. */
    private static CompletionStage<?> goOn(CompletableFuture<WebSocket> answering) {
        return answering.thenAccept(socket -> socket.request(1));
    }

    @Override
    public CompletionStage<?> onText(WebSocket socket, CharSequence piece, boolean last) {
        text.append(piece);
        if (!last) {
            return goOn(CompletableFuture.completedFuture(socket));
        }
        String message = text.toString();
        text.setLength(0);
        return goOn(switch (message) {
            case "ping" -> socket.sendPing(StandardCharsets.UTF_8.encode("peer"));
            case "close" -> socket.sendClose(4001, "adieu");
            default -> socket.sendText(message, true);
        });
    }

    @Override
    public CompletionStage<?> onBinary(WebSocket socket, ByteBuffer piece, boolean last) {
        byte[] bytes = new byte[piece.remaining()];
        piece.get(bytes);
        binary.writeBytes(bytes);
        if (!last) {
            return goOn(CompletableFuture.completedFuture(socket));
        }
        ByteBuffer message = ByteBuffer.wrap(binary.toByteArray());
        binary.reset();
        return goOn(socket.sendBinary(message, true));
    }

    @Override
    public CompletionStage<?> onPong(WebSocket socket, ByteBuffer payload) {
        System.out.println("pong " + StandardCharsets.UTF_8.decode(payload));
        socket.request(1);
        return null;
    }

    @Override
    public CompletionStage<?> onClose(WebSocket socket, int code, String reason) {
        System.out.println("closed " + code + " " + reason);
        return null;
    }

    @Override
    public void onError(WebSocket socket, Throwable error) {
        error.printStackTrace();
    }

    public static void main(String[] arguments) throws Exception {
        HttpClient.newHttpClient().newWebSocketBuilder().subprotocols("echo")
            .buildAsync(URI.create(arguments[2]), new JdkEcho()).get();
        Thread.currentThread().join();
    }
}
