#pragma once

#include <memory>
#include <optional>
#include <string>

namespace vp68k::detail {

/// Where one client at a time can connect, and come again. The constructors throw input_error.
class listener {
public:
    listener() = default;
    virtual ~listener() = default;
    listener(const listener&) = delete;
    listener& operator=(const listener&) = delete;

    /// Without waiting: the descriptor of a client that has come, or -1. It stays the listener's own.
    virtual int accept() = 0;
    /// Lets the client go, once it has had a moment to read what was written.
    virtual void hang_up() = 0;
    /// What a client is to open.
    [[nodiscard]] virtual std::string address() const = 0;
};

/// On the loopback interface only.
class tcp_listener final : public listener {
public:
    /// The system chooses for port "0". `option` is blamed if it fails.
    tcp_listener(std::string_view port, std::string_view option);
    ~tcp_listener() override;

    int accept() override;
    void hang_up() override;
    [[nodiscard]] std::string address() const override;
    /// It has input when a client has come.
    [[nodiscard]] int descriptor() const;
    /// Without waiting: what the client has sent, which may be nothing. No value if it has gone.
    std::optional<std::string> receive();

private:
    struct sockets;
    std::unique_ptr<sockets> sockets_;
};

class pty_listener final : public listener {
public:
    explicit pty_listener(std::string_view option);
    ~pty_listener() override;

    int accept() override;
    void hang_up() override;
    [[nodiscard]] std::string address() const override { return path_; }

private:
    [[nodiscard]] bool has_client() const;

    int master_ = -1;
    std::string path_;
};

} // namespace vp68k::detail
