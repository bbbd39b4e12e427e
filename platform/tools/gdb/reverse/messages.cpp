#include "messages.hpp"

#include "checksum.hpp"

#include <cereal/archives/binary.hpp>
#include <cereal/types/array.hpp>
#include <cereal/types/bitset.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/set.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>

#include <bit>
#include <sstream>

namespace vp68k::detail {

// cereal finds these by their arguments' namespace.
// NOLINTBEGIN(misc-use-internal-linkage)
void serialize(auto& archive, moment& each) {
    archive(each.time, each.phase);
}

void serialize(auto& archive, watchpoint& each) {
    archive(each.on, each.address, each.length);
}

void serialize(auto& archive, stop_conditions::breakpoint_set& each) {
    archive(each.addresses, each.reason);
}

void serialize(auto& archive, thread_stop& each) {
    archive(each.processor, each.event.signal, each.event.reason, each.event.message);
}

void serialize(auto& archive, past_event& each) {
    archive(each.when, each.stop, each.step_began, each.cause_began);
}

void serialize(auto& archive, fingerprint& each) {
    archive(each.time, each.checksum);
}

void serialize(auto& archive, snapshot_note& each) {
    archive(each.process, each.time, each.covers_from, each.inputs.typed, each.inputs.disks);
}

void serialize(auto& archive, replay_request& each) {
    archive(each.what, each.from, each.to, each.conditions.breakpoints, each.conditions.watchpoints,
            each.conditions.vectors, each.actions, each.selected, each.text, each.expected, each.pending);
}

void serialize(auto& archive, replay_reply& each) {
    archive(each.snapshot, each.has_diverged, each.has_arrived, each.found, each.stop, each.pending, each.reached,
            each.text, each.has_more_text);
}
// NOLINTEND(misc-use-internal-linkage)

namespace {

std::string bytes_of(const auto& message) {
    std::ostringstream stream;
    cereal::BinaryOutputArchive{stream}(message);
    return std::move(stream).str();
}

template <class Message>
Message message_in(const std::string& bytes) {
    std::istringstream stream{bytes};
    Message message;
    cereal::BinaryInputArchive{stream}(message);
    return message;
}

} // namespace

moment moment_of_stop(const debugged_cpu& stopped) {
    const m68000& cpu = stopped.view().cpu();
    return {current_tick(), !cpu.is_at_break() ? moment::after_all
                            : cpu.is_in_step()
                                ? moment::of_cycles
                                : moment::of_instructions + static_cast<unsigned>(stopped.view().index())};
}

fingerprint fingerprint_of(const board& target) {
    fingerprint made{current_tick()};
    for (const board::fitted_device& each : target.devices())
        if (each.storage != nullptr && each.is_ram())
            made.checksum =
                std::rotl(made.checksum, 1) ^
                checksum_of({reinterpret_cast<const char*>(each.storage->bytes().data()), each.storage->size()});
    return made;
}

std::string encode(const replay_request& request) {
    return bytes_of(request);
}

std::string encode(const replay_reply& reply) {
    return bytes_of(reply);
}

replay_request decode_request(const std::string& bytes) {
    return message_in<replay_request>(bytes);
}

replay_reply decode_reply(const std::string& bytes) {
    return message_in<replay_reply>(bytes);
}

} // namespace vp68k::detail
