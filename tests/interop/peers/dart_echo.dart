// dart:io, which Flutter applications use. It has no pings or fragments on request.
import 'dart:io';

CompressionOptions compressionOf(String setting) => switch (setting) {
      'off' => CompressionOptions.compressionOff,
      'narrow' => CompressionOptions(clientMaxWindowBits: 9, serverMaxWindowBits: 9),
      'forgetful' =>
        CompressionOptions(clientNoContextTakeover: true, serverNoContextTakeover: true),
      _ => CompressionOptions.compressionDefault,
    };

Future<void> echoOn(WebSocket socket) async {
  await for (final message in socket) {
    if (message == 'close') {
      socket.close(4001, 'adieu');
    } else {
      socket.add(message);
    }
  }
  print('closed ${socket.closeCode} ${socket.closeReason}');
}

Future<void> main(List<String> arguments) async {
  final compression = compressionOf(arguments[1]);
  if (arguments[0] == 'client') {
    return echoOn(
        await WebSocket.connect(arguments[2], protocols: ['echo'], compression: compression));
  }
  final server = await HttpServer.bind(InternetAddress.loopbackIPv4, 0);
  print('listening on 127.0.0.1:${server.port}');
  server
      .transform(WebSocketTransformer(protocolSelector: (_) => 'echo', compression: compression))
      .listen(echoOn);
}
