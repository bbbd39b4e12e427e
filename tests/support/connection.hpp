#pragma once

#include <string>

namespace vp68k::test {

/// The client's end of a port that vp68k has opened.
class connection {
public:
    /// `127.0.0.1:PORT`, or the path of a pseudo-terminal.
    explicit connection(const std::string& address);
    ~connection();
    connection(const connection&) = delete;
    connection& operator=(const connection&) = delete;

    /// For /dev/ptmx: the path of the terminal that this is the keyboard and screen of.
    [[nodiscard]] std::string unlock_other_end() const;

    void send(std::string_view bytes) const;
    /// All up to and including that text. Throws if it does not come within 20 seconds.
    std::string receive_through(std::string_view text);

private:
    int descriptor_;
    std::string received_;
};

} // namespace vp68k::test
