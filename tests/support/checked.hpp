#pragma once

#include <vp68k/interconnect/protocol_checker.hpp>

#include <deque>

namespace vp68k::test {

/// The same target, behind a protocol checker that lasts as long as the test's process.
inline tlm::tlm_target_socket<>& checked(tlm::tlm_base_target_socket_b<>& target) {
    static std::deque<protocol_checker> checkers;
    protocol_checker& added = checkers.emplace_back(sc_core::sc_gen_unique_name("checker"));
    added.to_target.bind(target);
    return added.from_initiator;
}

} // namespace vp68k::test
