import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.http.HttpClientCodec;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.websocketx.*;
import io.netty.handler.codec.http.websocketx.extensions.*;
import io.netty.handler.codec.http.websocketx.extensions.compression.*;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.function.Supplier;

/** Netty, which also has per-frame compression under both its names. */
public class NettyEcho extends SimpleChannelInboundHandler<WebSocketFrame> {
    private static final int HEAD_MAX = 8192;
    private static final int MESSAGE_MAX = 64 << 20;
    private static final int FRAGMENT_SIZE = 1000;

    private boolean closing;

    private static void writeFragments(Channel channel, ByteBuf text) {
        channel.write(new TextWebSocketFrame(false, 0, text.readRetainedSlice(FRAGMENT_SIZE)));
        while (text.isReadable()) {
            ByteBuf piece = text.readRetainedSlice(Math.min(FRAGMENT_SIZE, text.readableBytes()));
            channel.write(new ContinuationWebSocketFrame(!text.isReadable(), 0, piece));
        }
    }

    private void answer(Channel channel, String text, ByteBuf content) {
        if (text.equals("ping")) {
            channel.write(new PingWebSocketFrame(
                Unpooled.copiedBuffer("peer", StandardCharsets.UTF_8)));
        } else if (text.equals("close")) {
            closing = true;
            channel.write(new CloseWebSocketFrame(4001, "adieu"));
        } else if (text.startsWith("split")) {
            writeFragments(channel, content);
        } else {
            channel.write(new TextWebSocketFrame(content.retain()));
        }
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, WebSocketFrame frame) {
        Channel channel = context.channel();
        if (frame instanceof TextWebSocketFrame text) {
            answer(channel, text.text(), text.content());
        } else if (frame instanceof PongWebSocketFrame) {
            System.out.println("pong " + frame.content().toString(StandardCharsets.UTF_8));
        } else if (frame instanceof CloseWebSocketFrame close) {
            System.out.println("closed " + close.statusCode() + " " + close.reasonText());
            channel.writeAndFlush(closing ? Unpooled.EMPTY_BUFFER : close.retain())
                .addListener(written -> channel.close());
        } else {
            channel.write(new BinaryWebSocketFrame(frame.content().retain()));
        }
        channel.flush();
    }

    private static ChannelHandler pipeline(Supplier<ChannelHandler[]> handshake) {
        return new ChannelInitializer<Channel>() {
            @Override
            protected void initChannel(Channel channel) {
                channel.pipeline().addLast(handshake.get())
                    .addLast(new WebSocketFrameAggregator(MESSAGE_MAX), new NettyEcho());
            }
        };
    }

    private static ChannelHandler serverCompression(String setting) {
        return switch (setting) {
            case "off" -> new ChannelInboundHandlerAdapter();
            case "on" -> new WebSocketServerExtensionHandler(
                new PerMessageDeflateServerExtensionHandshaker());
            default -> new WebSocketServerExtensionHandler(
                new DeflateFrameServerExtensionHandshaker());
        };
    }

    private static ChannelHandler clientCompression(String setting) {
        return switch (setting) {
            case "off" -> new ChannelInboundHandlerAdapter();
            case "on" -> new WebSocketClientExtensionHandler(
                new PerMessageDeflateClientExtensionHandshaker());
            case "forgetful" -> new WebSocketClientExtensionHandler(
                new PerMessageDeflateClientExtensionHandshaker(6, false, 15, true, false));
            default -> new WebSocketClientExtensionHandler(
                new DeflateFrameClientExtensionHandshaker(setting.startsWith("x-webkit")));
        };
    }

    private static void serve(String setting) throws InterruptedException {
        var options = WebSocketServerProtocolConfig.newBuilder().websocketPath("/")
            .subprotocols("echo").allowExtensions(true).maxFramePayloadLength(MESSAGE_MAX)
            .dropPongFrames(false).handleCloseFrames(false).sendCloseFrame(null).build();
        Channel listener = new ServerBootstrap().group(new NioEventLoopGroup(1))
            .channel(NioServerSocketChannel.class)
            .childHandler(pipeline(() -> new ChannelHandler[] {
                new HttpServerCodec(), new HttpObjectAggregator(HEAD_MAX),
                serverCompression(setting), new WebSocketServerProtocolHandler(options)}))
            .bind("127.0.0.1", 0).sync().channel();
        int port = ((InetSocketAddress) listener.localAddress()).getPort();
        System.out.println("listening on 127.0.0.1:" + port);
    }

    private static void connect(String setting, URI url) throws InterruptedException {
        var options = WebSocketClientProtocolConfig.newBuilder().webSocketUri(url)
            .subprotocol("echo").allowExtensions(true).maxFramePayloadLength(MESSAGE_MAX)
            .dropPongFrames(false).handleCloseFrames(false).sendCloseFrame(null).build();
        new Bootstrap().group(new NioEventLoopGroup(1)).channel(NioSocketChannel.class)
            .handler(pipeline(() -> new ChannelHandler[] {
                new HttpClientCodec(), new HttpObjectAggregator(HEAD_MAX),
                clientCompression(setting), new WebSocketClientProtocolHandler(options)}))
            .connect(url.getHost(), url.getPort()).sync();
    }

    public static void main(String[] arguments) throws InterruptedException {
        if (arguments[0].equals("server")) {
            serve(arguments[1]);
        } else {
            connect(arguments[1], URI.create(arguments[2]));
        }
    }
}
