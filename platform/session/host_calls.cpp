#include "host_calls.hpp"

#include <vp68k/peripherals/control_device.hpp>
#include <vp68k/platform/input_error.hpp>

#include <boost/endian/conversion.hpp>

#include <utility>

namespace vp68k::detail {
namespace {

/// The long words that a control device's FILES points at, as sw/runtime/files.h has them.
struct file_request {
    enum word : std::uint8_t { mark, operation, first, second, third, result, count };
    enum kind : std::uint8_t { open, close, read, write, seek, remove };
    enum flag : std::uint8_t { reads = 1, writes = 2, creates = 4, truncates = 8 };
    static constexpr std::uint32_t wanted_mark = 0x46494C45; // "FILE"
    static constexpr std::uint32_t failed = ~0U;
    static constexpr std::size_t longest_name = 1024;
};

void set_program(sim68k& simulator, std::span<const image> images) {
    std::optional<bus_address> entry;
    sim68k::address_ranges loaded;
    for (const image& file : images) {
        entry = entry ? entry : file.entry;
        for (const image::chunk& part : file.chunks) {
            const auto first = static_cast<bus_address>(file.address_of(part, 0) % address_space_of_68000);
            if (loaded.empty() || loaded.back().second != first)
                loaded.emplace_back(first, first);
            loaded.back().second += static_cast<bus_address>(part.size * file.source.step());
        }
    }
    const bus_address start = entry.value_or(loaded.empty() ? 0 : loaded.front().first);
    simulator.set_program(start, std::move(loaded));
}

} // namespace

host_calls::host_calls(session_parts& parts) : parts_{parts} {
    for (const processor_view& view : parts.views)
        services_.emplace_back(*this, view);
    for (const board::fitted_device& each : parts.target.devices())
        connect(each);
    folder_.may_change_now = [this] { return !keeps_files_ && !parts_.host.is_cut_off(); };
    folder_.on_refusal = [this](const std::string& problem) {
        if (std::exchange(has_refused_, true) || parts_.host.is_cut_off())
            return;
        parts_.flush_lines();
        parts_.say(problem);
    };
}

void host_calls::connect(const board::fitted_device& fitted) {
    if (auto* simulator = dynamic_cast<sim68k*>(fitted.model.get())) {
        simulator->connect(services_.at(fitted.irq_processor));
        set_program(*simulator, parts_.images);
        simulator_ = simulator_ != nullptr ? simulator_ : simulator;
        has_callers_ = true;
    } else if (auto* control = dynamic_cast<control_device*>(fitted.model.get())) {
        control->on_files = [this, bus = fitted.bus](std::uint32_t request, std::uint16_t master) {
            for (const processor_view& view : parts_.views)
                if (view.is_master(bus, master))
                    serve_c_library(services_.at(view.index()), request);
        };
        has_callers_ = true;
    }
}

void host_calls::allow_folder(const std::string& path) {
    if (!has_callers_)
        throw input_error{"--files", "firmware reaches files by a control device or a sim68k, and this board has "
                                     "neither; use the board reference or easy68k"};
    folder_.allow(path);
}

void host_calls::serve_c_library(host_services& caller, bus_address request) {
    using word = file_request::word;
    std::array<std::uint32_t, word::count> words{};
    caller.read_memory(request, sizeof words).copy(reinterpret_cast<char*>(words.data()), sizeof words);
    std::ranges::for_each(words, boost::endian::big_to_native_inplace<std::uint32_t>);
    if (words[word::mark] != file_request::wanted_mark)
        return;
    const auto name = [&] { return caller.read_text(words[word::first], file_request::longest_name); };
    const auto has = [&](file_request::flag wanted) { return (words[word::second] & wanted) != 0; };
    const auto outcome = [&]() -> std::optional<std::uint32_t> {
        const auto given = [](bool has_worked, std::size_t number = 0) {
            return has_worked ? std::optional{static_cast<std::uint32_t>(number)} : std::nullopt;
        };
        const host_files::handle file = words[word::first];
        switch (words[word::operation]) {
        case file_request::open:
            return folder_.open(name(), {has(file_request::reads), has(file_request::writes),
                                         has(file_request::creates), has(file_request::truncates)});
        case file_request::close: return given(folder_.close(file));
        case file_request::read: {
            const auto bytes = folder_.read(file, words[word::third]);
            return bytes ? given(caller.write_memory(words[word::second], *bytes), bytes->size()) : std::nullopt;
        }
        case file_request::write: {
            const std::string bytes = caller.read_memory(words[word::second], words[word::third]);
            return given(bytes.size() == words[word::third] && folder_.write(file, bytes), bytes.size());
        }
        case file_request::seek: { // from the start, the position or the end
            const auto [position, size] = folder_.extent(file).value_or(std::pair{0U, 0U});
            const std::uint32_t wanted = words[word::second] + (words[word::third] == 1   ? position
                                                                : words[word::third] == 2 ? size
                                                                                          : 0);
            return given(folder_.seek(file, wanted), wanted);
        }
        case file_request::remove: return given(folder_.remove(name(), false));
        default: return std::nullopt;
        }
    }();
    const std::uint32_t answer = boost::endian::native_to_big(outcome.value_or(file_request::failed));
    caller.write_memory(request + 4 * word::result, {reinterpret_cast<const char*>(&answer), sizeof answer});
}

/// Many programs for EASy68K end with STOP.
bool host_calls::veto_end(const run_result& result) {
    if (simulator_ == nullptr || result.ending != run_ending::stopped || !parts_.first_crash.empty() ||
        std::exchange(has_halted_, true))
        return false;
    simulator_->end_program();
    return true;
}

void host_calls::visit_state(state_visitor& state) {
    if (state.has("folder"))
        state("folder", folder_);
}

void host_calls::close(const verdict& /*outcome*/) {
    folder_.commit();
}

std::size_t host_calls::processor_services::reach(bus_address address, std::size_t count, direction dir) const {
    constexpr std::size_t page = 256;
    const auto memory_at = [&](std::size_t offset) {
        const auto own = static_cast<bus_address>(address + offset);
        const auto place = view_.find(own, view_.likely_space(own), dir);
        return (dir == direction::read ? place.is_memory() : place.is_ram()) ? place.fitted : nullptr;
    };
    count = std::min<std::size_t>(count, largest_target);
    for (std::size_t done = 0; done < count;) {
        const board::fitted_device* memory = memory_at(done);
        if (memory == nullptr)
            return done;
        done += count - done >= page && memory_at(done + page - 1) == memory ? page : 1;
    }
    return count;
}

std::string host_calls::processor_services::read_memory(bus_address address, std::size_t count) {
    const std::vector<std::uint8_t> bytes =
        view_.peek(address, reach(address, count, direction::read), view_.likely_space(address));
    return {bytes.begin(), bytes.end()};
}

bool host_calls::processor_services::write_memory(bus_address address, std::string_view bytes) {
    if (reach(address, bytes.size(), direction::write) != bytes.size() ||
        !view_.poke(address, {bytes.begin(), bytes.end()}))
        return false;
    owner_.parts_.note_written(view_, address, bytes.size());
    return true;
}

} // namespace vp68k::detail
