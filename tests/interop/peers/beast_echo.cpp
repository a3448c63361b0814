// Boost.Beast, with blocking calls.
#include <boost/asio/ip/tcp.hpp>
#include <boost/beast/core.hpp>
#include <boost/beast/websocket.hpp>

#include <iostream>
#include <string>

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace websocket = beast::websocket;
using asio::ip::tcp;
using Socket = websocket::stream<tcp::socket>;

static const auto loopback = asio::ip::address_v4::loopback();

static websocket::permessage_deflate compression(const std::string &setting) {
    websocket::permessage_deflate options;
    options.client_enable = options.server_enable = setting != "off";
    if (setting == "narrow")
        options.client_max_window_bits = options.server_max_window_bits = 9;
    if (setting == "forgetful")
        options.client_no_context_takeover = options.server_no_context_takeover = true;
    return options;
}

static void accept(Socket &socket) {
    tcp::acceptor acceptor(socket.get_executor(), {loopback, 0});
    std::cout << "listening on " << acceptor.local_endpoint() << std::endl;
    acceptor.accept(socket.next_layer());
    socket.set_option(websocket::stream_base::decorator([](websocket::response_type &response) {
        response.set(beast::http::field::sec_websocket_protocol, "echo");
    }));
    socket.accept();
}

static void connect(Socket &socket, const std::string &url) {
    auto port = static_cast<unsigned short>(std::stoi(url.substr(url.rfind(':') + 1)));
    socket.next_layer().connect({loopback, port});
    socket.set_option(websocket::stream_base::decorator([](websocket::request_type &request) {
        request.set(beast::http::field::sec_websocket_protocol, "echo");
    }));
    socket.handshake("127.0.0.1:" + std::to_string(port), "/");
}

static void write_fragments(Socket &socket, const std::string &text) {
    const size_t size = 1000;
    for (size_t start = 0; start < text.size(); start += size)
        socket.write_some(start + size >= text.size(), asio::buffer(text.substr(start, size)));
}

static void answer(Socket &socket, const std::string &message) {
    bool text = socket.got_text();
    socket.text(text);
    if (text && message == "ping")
        socket.ping("peer");
    else if (text && message == "close")
        socket.close({static_cast<websocket::close_code>(4001), "adieu"});
    else if (text && message.rfind("split", 0) == 0)
        write_fragments(socket, message);
    else
        socket.write(asio::buffer(message));
}

static void echo_on(Socket &socket) {
    socket.control_callback([](websocket::frame_type kind, beast::string_view payload) {
        if (kind == websocket::frame_type::pong)
            std::cout << "pong " << payload << std::endl;
    });
    while (socket.is_open()) {
        beast::flat_buffer buffer;
        beast::error_code error;
        socket.read(buffer, error);
        if (error)
            std::cout << error.message() << std::endl;
        else
            answer(socket, beast::buffers_to_string(buffer.data()));
    }
    std::cout << "closed " << socket.reason().code << " " << socket.reason().reason << std::endl;
}

int main(int, char **arguments) {
    asio::io_context context;
    Socket socket(context);
    socket.set_option(compression(arguments[2]));
    if (std::string(arguments[1]) == "server")
        accept(socket);
    else
        connect(socket, arguments[3]);
    echo_on(socket);
}
