#pragma once

#include "trace_file.hpp"
#include "trace_filter.hpp"

namespace vp68k::detail {

/// Shows the TLM calls through one socket: as lines of a file, and as spans for a timeline.
class socket_tracer {
public:
    /// `file` may be null.
    socket_tracer(std::string socket, socket_probe& probe, const trace_filter& limits, output_file* file,
                  trace_file::format chosen);
    socket_tracer(const socket_tracer&) = delete;
    socket_tracer& operator=(const socket_tracer&) = delete;

    static std::string heading();

    [[nodiscard]] const std::string& socket() const { return socket_; }
    /// Gets each transaction as it ends, and then its phases.
    std::function<void(tick from, tick to, std::string_view name)> on_span;

private:
    /// As it began, since an interconnect changes the address.
    struct transaction {
        std::uint64_t address = 0;
        /// When BEGIN_REQ, END_REQ, BEGIN_RESP and END_RESP came.
        std::array<tick, 4> phases{never, never, never, never};
    };

    void note(const tlm_call& call);
    void write_text(const tlm_call& call, std::uint64_t address);
    void write_json(const tlm_call& call, std::uint64_t address);
    void show(const tlm::tlm_generic_payload& payload, const transaction& ended, tick end) const;

    std::string socket_;
    const trace_filter& limits_;
    output_file* file_;
    trace_file::format format_;
    std::map<const tlm::tlm_generic_payload*, transaction> open_;
    std::uint64_t asked_address_ = 0; ///< for DMI
};

} // namespace vp68k::detail
