#include "checkpointer.hpp"

#include "checkpoint_file.hpp"
#include "saved_setup.hpp"
#include "session_parts.hpp"

#include <vp68k/platform/input_error.hpp>

#include <fmt/format.h>

#include <utility>

namespace vp68k::detail {
namespace {

[[noreturn]] void refuse_opaque(const std::string& path, const opaque_state& model) {
    throw input_error{path,
                      fmt::format("the model {} cannot save its state; derive it from vp68k::stateful, and give it a "
                                  "visit_state()",
                                  in_quotes(model.what()))};
}

void write(const saved_state& fields, const std::string& path) {
    output_file file{path};
    file.write(encode_checkpoint(fields, path));
    file.commit();
}

} // namespace

void refuse_busy_save(const std::string& path, const busy_state& cause) {
    throw input_error{path,
                      fmt::format("the board cannot be saved just now: {}; save it at another time", cause.what())};
}

checkpointer::checkpointer(session_parts& parts, const checkpoint* restored)
    : parts_{parts}, is_restored_{restored != nullptr} {
    if (restored != nullptr)
        restored_ = *restored;
}

void checkpointer::allow_saving(std::string_view option) {
    parts_.require_own_bus(option);
    can_save_ = true;
}

void checkpointer::save_at_end(const std::string& path, std::string_view option) {
    allow_saving(option);
    parts_.outputs.claim_checkpoint(path, option);
    end_path_ = path;
    parts_.host.before_end = [this] { return capture_end(false); };
}

void checkpointer::prepare() const {
    for (const processor_view& view : parts_.views)
        if (can_save_)
            view.cpu().log_steps();
}

void checkpointer::visit_state(state_visitor& state) {
    state.group("disks", [&] { parts_.disks.visit_state(state, restored_ ? restored_->path() : ""); });
    state("board", parts_.target);
    for (serial_link& each : parts_.links)
        if (const std::string name = "lines./" + each.name(); state.has(name))
            state(name, each.line());
    for (const processor_view& view : parts_.views)
        state.group("processors./" + view.processor().name,
                    [&] { state("crashes faults", parts_.crashes[view.index()], parts_.faults[view.index()]); });
    state("first_crash", parts_.first_crash);
    for (const auto& each : parts_.tools())
        each->visit_state(state);
}

void checkpointer::begin() {
    if (restored_) {
        try {
            state_visitor state{state_visitor::purpose::restore, *restored_->fields()};
            visit_state(state);
        } catch (const damaged_state& error) {
            refuse_damaged_checkpoint(restored_->path(), error.what());
        } catch (const opaque_state& model) {
            refuse_opaque(restored_->path(), model);
        }
        restored_.reset();
    } else if (end_path_ && !parts_.target.guests().empty()) {
        try {
            capture(*end_path_); // so that a model is refused before the run, and not after it
        } catch (const busy_state&) {
            return;
        }
    }
}

saved_state checkpointer::capture(const std::string& path) try {
    saved_state fields;
    state_visitor state{state_visitor::purpose::save, fields};
    visit_state(state);
    save_setup(state, parts_.target, parts_.images);
    return fields;
} catch (const opaque_state& model) {
    refuse_opaque(path, model);
}

void checkpointer::check_not_busy() {
    saved_state fields;
    state_visitor state{state_visitor::purpose::save, fields};
    state("board", parts_.target);
}

void checkpointer::save(const std::string& path, std::string_view option) {
    parts_.require_own_bus(option);
    if (!can_save_)
        throw std::logic_error{"a session can be saved only with session_options::can_be_saved"};
    parts_.outputs.claim_checkpoint(path, option);
    write(capture(path), path);
}

bool checkpointer::capture_end(bool is_last_chance) {
    if (!end_path_ || end_fields_ || end_failure_)
        return true;
    // What a transmitter has yet to send is printed by whichever run is the last.
    const std::optional<run_result>& ending = parts_.host.ending();
    if (ending && (ending->ending == run_ending::firmware_exit || ending->ending == run_ending::double_fault))
        parts_.flush_transmitters();
    try {
        try {
            end_fields_ = capture(*end_path_);
            for (serial_link& each : parts_.links)
                each.line().mute();
        } catch (const busy_state& cause) {
            busy_since_ = std::min(busy_since_, current_tick());
            if (!is_last_chance && current_tick() - busy_since_ < parts_.target.clock().start_of(longest_wait))
                return false;
            refuse_busy_save(*end_path_, cause);
        }
    } catch (const input_error&) { // the kernel would make an error of its own of it
        end_failure_ = std::current_exception();
    }
    return true;
}

void checkpointer::finish() {
    if (end_failure_)
        std::rethrow_exception(end_failure_);
    if (end_fields_)
        write(*std::exchange(end_fields_, std::nullopt), end_path_.value_or(""));
    else if (end_path_)
        throw input_error{*end_path_,
                          "a model has stopped the kernel, so nothing was saved; end the run earlier with --until"};
}

} // namespace vp68k::detail
