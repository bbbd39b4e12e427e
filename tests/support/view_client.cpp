#include "view_client.hpp"

#include "connection.hpp"

#include <fmt/format.h>

namespace vp68k::test {

nlohmann::json view_client::operator()(std::string_view method, const nlohmann::json& parameters) const {
    const std::string host = address_.substr(0, address_.find('/'));
    const std::string body = nlohmann::json{{"id", 1}, {"method", method}, {"params", parameters}}.dump();
    connection link{host};
    link.send(fmt::format("POST {} HTTP/1.1\r\nHost: {}\r\nContent-Length: {}\r\n\r\n{}", address_.substr(host.size()),
                          host, body.size(), body));
    link.receive_through("\r\n\r\n");
    const nlohmann::json answer = nlohmann::json::parse(link.receive_through(R"("jsonrpc":"2.0"})"));
    if (answer.contains("error"))
        throw std::runtime_error{body + " is refused: " + answer["error"].dump()};
    return answer["result"];
}

} // namespace vp68k::test
