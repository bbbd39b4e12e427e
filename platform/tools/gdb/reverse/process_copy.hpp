#pragma once

// Copies of the process, as fork() makes them, and the sockets between them.

#include "files.hpp"

#include <sys/types.h>

#include <memory>
#include <optional>
#include <vector>

namespace vp68k::detail {

/// One end of a pair of sockets that carry whole messages.
class channel {
public:
    struct message {
        std::string bytes;
        std::unique_ptr<channel> enclosed = {};
    };

    explicit channel(int descriptor) : socket_{descriptor} {}
    /// Throws std::system_error.
    static std::pair<std::unique_ptr<channel>, std::unique_ptr<channel>> make_pair();

    /// It is lost if the other end has gone.
    void send(std::string_view bytes, const channel* enclosed = nullptr) const;
    /// Waits. Nothing if the other end has gone.
    [[nodiscard]] std::optional<message> receive() const;
    [[nodiscard]] bool has_message() const;
    [[nodiscard]] int descriptor() const { return socket_.descriptor(); }

private:
    open_file socket_;
};

/// Gives 0 in the copy. That is a child of the first process, whoever makes it, and dies with that. It takes no
/// signals. It has the `shared` descriptors, and its own of each file that is open only for reading; all others lead
/// nowhere. Throws std::system_error.
pid_t copy_process(const std::vector<int>& shared);

/// For the first process: a copy, which ends with this.
class copied_process {
public:
    copied_process(pid_t id, std::unique_ptr<channel> link) : id_{id}, link_{std::move(link)} {}
    ~copied_process();
    copied_process(const copied_process&) = delete;
    copied_process& operator=(const copied_process&) = delete;

    [[nodiscard]] const channel& link() const { return *link_; }
    /// Waits until those that have been ended are gone.
    static void collect_all();

private:
    pid_t id_;
    std::unique_ptr<channel> link_;
};

} // namespace vp68k::detail
