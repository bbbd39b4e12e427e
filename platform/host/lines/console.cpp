#include "console.hpp"

#include "files.hpp"

#include <vp68k/platform/input_error.hpp>

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr std::size_t block_size = 4096;
constexpr std::size_t longest_backlog = std::size_t{1} << 20U;
constexpr std::size_t most_saved_input = std::size_t{256} << 20U;

} // namespace

console::input_kind console::kind_of(int input) {
    struct stat status {};
    if (::fstat(input, &status) != 0)
        return input_kind::ended;
    if (S_ISREG(status.st_mode))
        return input_kind::file;
    return ::isatty(input) != 0 ? input_kind::terminal : input_kind::pipe;
}

void console::connect(int input, int output) {
    input_ = input;
    output_ = output;
    kind_ = kind_of(input);
}

void console::put(std::uint8_t byte) {
    if (is_muted_)
        return;
    for (const auto& listener : on_put)
        listener(byte);
    ++bytes_put_;
    unwritten_ += static_cast<char>(byte);
    if (unwritten_.size() % block_size == 0)
        flush();
}

void console::cut_off() {
    output_ = nothing;
    before_writing = nullptr;
    on_departure = nullptr;
    on_read.clear();
    takes_typing_ = false;
    std::ignore = port_.release(); // its descriptors are no longer the process's
    kind_ = kind_ == input_kind::file ? kind_ : input_kind::ended;
}

void console::announce(std::string_view bytes) const {
    for (const auto& listener : on_read)
        listener(bytes);
}

void console::visit_state(state_visitor& state) {
    while (!state.is_restoring() && kind_ == input_kind::file && received_.size() < most_saved_input)
        read_more();
    if (!state.is_restoring() && kind_ == input_kind::file)
        throw input_error{"serial input",
                          "a checkpoint holds at most 256 MiB of input that waits; give a shorter file"};
    std::string waiting = received_.substr(next_);
    state("input", waiting);
    if (state.is_restoring())
        received_.insert(next_, waiting);
}

void console::flush() {
    if (lacks_client() && unwritten_.size() > 2 * longest_backlog)
        unwritten_.erase(0, longest_backlog);
    if (lacks_client() || (unwritten_.empty() && !(telnet_ && telnet_->has_commands())))
        return;
    if (before_writing)
        before_writing(unwritten_);
    if (output_ != nothing && failure_.empty() &&
        !write_all(output_, telnet_ ? telnet_->encode(unwritten_) : unwritten_)) {
        if (port_) {
            output_ = nothing;
            return note_departure();
        }
        failure_ = explain_error(errno);
    }
    unwritten_.clear();
}

void console::note_departure() {
    if (std::exchange(has_client_, false) && on_departure)
        on_departure();
}

void console::type(std::string_view bytes) {
    received_.erase(0, std::exchange(next_, 0)).append(bytes);
}

bool console::read_more() {
    std::array<char, block_size> block{};
    const ssize_t count = ::read(input_, block.data(), block.size());
    if (count <= 0) {
        if (count == 0 || (errno != EINTR && errno != EAGAIN))
            kind_ = input_kind::ended;
        if (count < 0 && kind_ == input_kind::ended && port_) // after a plain end, the client may still be reading
            output_ = nothing;
        if (kind_ == input_kind::ended)
            note_departure();
        return false;
    }
    std::string fresh{block.data(), static_cast<std::size_t>(count)};
    if (kind_ == input_kind::terminal && fresh.find(quit_key) != std::string_view::npos) {
        quit_requested_ = true;
        fresh.resize(fresh.find(quit_key));
    }
    if (telnet_)
        fresh = telnet_->decode(fresh);
    std::size_t taken = 0;
    for (std::size_t index = 0; has_keys() && index < fresh.size(); ++index) {
        if (const auto key = keys_.find(fresh[index]); key != keys_.end()) {
            take_in(fresh.substr(taken, index - taken));
            taken = index + 1;
            key->second();
        }
    }
    take_in(fresh.substr(taken));
    return !fresh.empty();
}

void console::take_in(std::string_view bytes) {
    type(bytes);
    if (!bytes.empty())
        announce(bytes);
}

std::optional<std::uint8_t> console::offered() {
    if (next_ == received_.size() && !(kind_ == input_kind::file && read_more()))
        return std::nullopt;
    return static_cast<std::uint8_t>(received_[next_]);
}

int console::descriptor() const {
    // A pipe is left to hold what the firmware is not ready for. A terminal is always read, for the quit key.
    const bool has_room = received_.size() - next_ < block_size;
    return kind_ == input_kind::terminal || (kind_ == input_kind::pipe && has_room) ? input_ : nothing;
}

bool console::poll() {
    if (const int client = port_ && kind_ == input_kind::ended ? port_->accept() : nothing; client != nothing) {
        input_ = output_ = client;
        kind_ = input_kind::pipe;
        has_client_ = true;
        if (telnet_)
            telnet_.emplace();
    }
    pollfd ready{descriptor(), POLLIN, 0};
    const bool has_input = ready.fd != nothing && ::poll(&ready, 1, 0) > 0 && read_more();
    flush();
    return has_input;
}

} // namespace vp68k::detail
