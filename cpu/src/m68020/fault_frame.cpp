#include "fault_frame.hpp"

namespace vp68k::detail::m68020 {
namespace {

// The index of each long word.
constexpr std::size_t task_and_status = 0x08 / 4;
constexpr std::size_t stages = 0x0C / 4;
constexpr std::size_t fault_address = 0x10 / 4;
constexpr std::size_t data_output = 0x18 / 4;
constexpr std::size_t last_instruction = 0x1C / 4; ///< in a short frame
constexpr std::size_t stage_b_address = 0x24 / 4;
constexpr std::size_t step_address = 0x28 / 4;
constexpr std::size_t data_input = 0x2C / 4;
constexpr std::size_t read_so_far = 0x30 / 4;
constexpr std::size_t progress = version_place / 4;
constexpr std::array<std::size_t, 11> log_places{14, 15, 16, 17, 18, 19, 20, 21, 22, 7, 8};

// The special status word.
constexpr std::uint32_t fault_on_c = 0x8000;
constexpr std::uint32_t rerun_c = 0x2000;
constexpr std::uint32_t rerun_b = 0x1000;
constexpr std::uint32_t data_fault = 0x0100;
constexpr std::uint32_t locked = 0x0080;
constexpr std::uint32_t reads = 0x0040;
// The word before it has the task and its level, and these.
constexpr std::uint32_t is_of_operand = 0x0100'0000;
constexpr std::uint32_t is_to_be_traced = 0x0200'0000;
constexpr std::uint32_t has_queued_write = 0x0400'0000;

constexpr std::uint32_t version = 1;

std::uint32_t status_of(const transfer& failed) {
    return is_of_operand | data_fault | (failed.is_locked ? locked : 0) | (failed.dir == direction::read ? reads : 0) |
           failed.bytes % 4 << 4U | static_cast<std::uint32_t>(failed.fc);
}

transfer failed_transfer_in(const fault_frame& frame) {
    const std::uint32_t status = frame[task_and_status];
    const bool is_read = (status & reads) != 0;
    return {.dir = is_read ? direction::read : direction::write,
            .fc = static_cast<function_code>(status & 7U),
            .address = frame[fault_address],
            .bytes = ((status >> 4U) - 1) % 4 + 1,
            .data = frame.at(is_read ? read_so_far : data_output),
            .is_locked = (status & locked) != 0};
}

input_log log_in(const fault_frame& frame) {
    input_log log{.length = frame[progress] & 0xFFU, .transfers = frame[progress] >> 16U};
    for (std::size_t word = 0; word < log.words.size(); ++word)
        log.words.at(word) = static_cast<std::uint16_t>(frame.at(log_places.at(word / 2)) >> (word % 2 == 0 ? 16 : 0));
    return log;
}

instruction_pipe pipe_in(const fault_frame& frame) {
    const std::uint32_t status = frame[task_and_status];
    return {
        .stages = {{{static_cast<std::uint16_t>(frame[stages] >> 16U)}, {static_cast<std::uint16_t>(frame[stages])}}},
        .length = (status & rerun_c) != 0   ? 0U
                  : (status & rerun_b) != 0 ? 1U
                                            : 2U,
        .address = frame[stage_b_address] - 2};
}

} // namespace

fault_frame fault_frame_of(const state& now, const continuation& rest) {
    const instruction_pipe& pipe = now.pipe;
    // At a boundary, the first word in the pipe is in stage D.
    const unsigned c = rest.is_at_boundary ? 1 : 0;
    const auto is_missing = [&](unsigned stage) { return stage >= pipe.length || pipe.stages.at(stage).has_failed; };
    const auto word_in = [&](unsigned stage) { return is_missing(stage) ? 0U : pipe.stages.at(stage).word; };

    fault_frame frame{};
    frame[task_and_status] = static_cast<std::uint32_t>(rest.interrupted.doing) << 20U | rest.interrupted.level << 16U |
                             (now.trace_pending ? is_to_be_traced : 0) |
                             (rest.failed ? status_of(*rest.failed) : fault_on_c) | (is_missing(c) ? rerun_c : 0) |
                             (is_missing(c + 1) ? rerun_b : 0);
    frame[stages] = word_in(c) << 16U | word_in(c + 1);
    frame[fault_address] = rest.failed ? rest.failed->address : pipe.address;
    if (rest.failed)
        frame.at(rest.failed->dir == direction::read ? read_so_far : data_output) = rest.failed->data;
    if (rest.queued) {
        frame[task_and_status] |= has_queued_write;
        frame[data_output] = rest.queued->data;
    }
    if (rest.is_at_boundary) {
        frame[last_instruction] = now.instruction_address;
        return frame;
    }
    frame[stage_b_address] = pipe.address + 2;
    // A trace has the next instruction in the PC, and needs the last one too.
    frame[step_address] =
        rest.interrupted.doing == step::task::trace ? now.instruction_address : rest.interrupted.address;
    frame[progress] = rest.log.transfers << 16U | version << 12U | rest.log.length;
    for (std::size_t word = 0; word < rest.log.length; ++word)
        frame.at(log_places.at(word / 2)) |= std::uint32_t{rest.log.words.at(word)} << (word % 2 == 0 ? 16 : 0);
    return frame;
}

bool has_our_version(std::uint32_t at_version_place) {
    return (at_version_place >> 12U & 15U) == version;
}

void load_fault_frame(state& now, const fault_frame& frame, bool is_long, std::uint32_t stacked_pc) {
    const std::uint32_t status = frame[task_and_status];
    continuation rest{.interrupted = {.address = stacked_pc},
                      .log = {},
                      .failed = (status & is_of_operand) != 0 ? std::optional{failed_transfer_in(frame)} : std::nullopt,
                      .reruns = (status & data_fault) != 0,
                      .data_input = frame[data_input],
                      .is_at_boundary = !is_long};
    now.trace_pending = (status & is_to_be_traced) != 0;
    now.instruction_address = frame[is_long ? step_address : last_instruction];
    now.load_pc(stacked_pc);
    if (is_long) {
        const auto doing = static_cast<step::task>(status >> 20U & 3U);
        rest.interrupted = {doing, status >> 16U & 7U, doing == step::task::trace ? stacked_pc : frame[step_address]};
        now.load_pc(rest.interrupted.address);
        // TAS, CAS and CAS2 begin again, unless the handler has done the whole of them.
        if (rest.failed && rest.failed->is_locked) {
            rest.failed.reset();
            if (!rest.reruns) {
                rest.is_at_boundary = true;
                now.load_pc(pipe_in(frame).address);
                now.trace_pending = now.trace;
            }
        } else {
            rest.log = log_in(frame);
            now.pipe = pipe_in(frame);
        }
    }
    if ((status & has_queued_write) != 0) { // of a call
        rest.failed = {direction::write, now.data_space(), now.sp(), 4, frame[data_output]};
        rest.reruns = rest.is_at_boundary = true;
    }
    now.continued = rest;
}

} // namespace vp68k::detail::m68020
