// .NET's ClientWebSocket, and ASP.NET Core on Kestrel. They send no ping on request.
using System;
using System.IO;
using System.Linq;
using System.Net;
using System.Net.WebSockets;
using System.Threading.Tasks;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

const int FragmentSize = 1000;
string setting = args[1];
bool forgetful = setting == "forgetful";
await (args[0] == "server" ? Serve() : Connect(new Uri(args[2])));

async Task Serve()
{
    var builder = WebApplication.CreateEmptyBuilder(new());
    builder.WebHost.UseKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
    var application = builder.Build();
    application.UseWebSockets();
    application.Run(async (HttpContext context) =>
        await EchoOn(await context.WebSockets.AcceptWebSocketAsync(new WebSocketAcceptContext
        {
            SubProtocol = "echo",
            DangerousEnableCompression = setting != "off",
            DisableServerContextTakeover = forgetful,
        })));
    await application.StartAsync();
    Console.WriteLine($"listening on {new Uri(application.Urls.Single()).Authority}");
    await Task.Delay(-1);
}

async Task Connect(Uri url)
{
    var socket = new ClientWebSocket();
    int bits = setting == "narrow" ? 9 : 15;
    socket.Options.AddSubProtocol("echo");
    socket.Options.KeepAliveInterval = TimeSpan.Zero;
    socket.Options.DangerousDeflateOptions = setting == "off" ? null : new()
    {
        ClientMaxWindowBits = bits,
        ServerMaxWindowBits = bits,
        ClientContextTakeover = !forgetful,
        ServerContextTakeover = !forgetful,
    };
    await socket.ConnectAsync(url, default);
    await EchoOn(socket);
}

async Task<(WebSocketMessageType, byte[])> Receive(WebSocket socket)
{
    var message = new MemoryStream();
    var piece = new byte[16384];
    while (true)
    {
        var result = await socket.ReceiveAsync(piece, default);
        message.Write(piece, 0, result.Count);
        if (result.EndOfMessage)
            return (result.MessageType, message.ToArray());
    }
}

async Task EchoOn(WebSocket socket)
{
    while (await Receive(socket) is var (type, message) && type != WebSocketMessageType.Close)
    {
        if (message.AsSpan().SequenceEqual("close"u8))
        {
            await socket.CloseAsync((WebSocketCloseStatus)4001, "adieu", default);
            return;
        }
        byte[][] pieces =
            message.AsSpan().StartsWith("split"u8) ? [.. message.Chunk(FragmentSize)] : [message];
        foreach (var piece in pieces)
            await socket.SendAsync(piece, type, piece == pieces[^1], default);
    }
    Console.WriteLine($"closed {(int)socket.CloseStatus} {socket.CloseStatusDescription}");
    await socket.CloseOutputAsync(socket.CloseStatus.Value, null, default);
}
