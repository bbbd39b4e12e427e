#include "vcd_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr clock_count e_high_clocks = 4;

std::string code_of(std::size_t number) {
    constexpr std::size_t printable_characters = 94;
    std::string code;
    do
        code += static_cast<char>('!' + number % printable_characters);
    while ((number /= printable_characters) != 0);
    return code;
}

std::string identifier(std::string_view name) {
    std::string plain{name};
    std::ranges::replace_if(
        plain, [](unsigned char each) { return std::isalnum(each) == 0; }, '_');
    return plain;
}

} // namespace

vcd_writer::vcd_writer(output_file& file) : file_{file} {
    file_.write(fmt::format("$version vp68k $end\n$timescale {} $end\n$scope module board $end\n",
                            sc_core::sc_get_time_resolution().to_string()));
}

void vcd_writer::begin_scope(std::string_view name) {
    file_.write(fmt::format("{}$scope module {} $end\n", std::exchange(is_in_scope_, true) ? "$upscope $end\n" : "",
                            identifier(name)));
}

vcd_writer::variable vcd_writer::add_variable(std::string_view name, value initial, unsigned width,
                                              unsigned lowest_bit) {
    variables_.push_back({code_of(variables_.size()), width, initial});
    file_.write(fmt::format("$var wire {} {} {}{} $end\n", width, variables_.back().code, identifier(name),
                            width == 1 ? "" : fmt::format(" [{}:{}]", lowest_bit + width - 1, lowest_bit)));
    return static_cast<variable>(variables_.size() - 1);
}

void vcd_writer::declare_clocks(const clock_domain& clock) {
    clocks_.push_back({clock, declare("clk", {}), declare("e", {})});
}

void vcd_writer::end_declarations() {
    file_.write("$upscope $end\n$upscope $end\n$enddefinitions $end\n");
}

void vcd_writer::take_changes_by(tick time) {
    for (; !queue_.empty() && queue_.top().time <= time; queue_.pop()) {
        variables_[queue_.top().which].now = queue_.top().to;
        touched_.push_back(queue_.top().which);
    }
}

void vcd_writer::write_moment(tick time) {
    take_changes_by(time);
    for (const auto& [domain, clk, e] : clocks_) {
        const bool is_high = time % domain.period() < domain.period() / 2;
        const clock_count coming = domain.clock_at(time) + (is_high ? 0 : 1);
        variables_[clk].now = {is_high ? 1U : 0U};
        variables_[e].now = {coming % clocks_per_e_cycle >= clocks_per_e_cycle - e_high_clocks ? 1U : 0U};
        touched_.insert(touched_.end(), {clk, e});
    }
    const bool is_first = std::exchange(written_at_, time) == never;
    if (is_first) {
        touched_.resize(variables_.size());
        std::iota(touched_.begin(), touched_.end(), 0);
    }
    std::ranges::sort(touched_);

    text_.assign(1, '#').append(fmt::format_int{time}.c_str()).append(is_first ? "\n$dumpvars\n" : "\n");
    const std::size_t without_changes = text_.size();
    for (const variable index : touched_) {
        declared& each = variables_[index];
        if (std::exchange(each.written, each.now) == each.now && !is_first)
            continue;
        text_ += each.width == 1 ? "" : "b";
        for (unsigned bit = each.width; bit-- != 0;)
            text_ += (each.now.floating >> bit & 1U) != 0 ? 'z' : "01"[each.now.bits >> bit & 1U];
        text_.append(each.width == 1 ? "" : " ").append(each.code) += '\n';
    }
    touched_.clear();
    if (text_.size() != without_changes)
        file_.write(text_.append(is_first ? "$end\n" : ""));
}

tick vcd_writer::next_moment() const {
    tick next = queue_.empty() ? never : std::max(queue_.top().time, written_at_ + 1);
    for (const clock_pins& each : clocks_) {
        const tick period = each.domain.period();
        const tick phase = written_at_ % period;
        next = std::min(next, written_at_ - phase + (phase < period / 2 ? period / 2 : period));
    }
    return next;
}

void vcd_writer::write(tick from, tick end) {
    if (end <= from) {
        take_changes_by(std::max<tick>(end, 1) - 1);
        return touched_.clear();
    }
    if (written_at_ == never)
        write_moment(from);
    for (tick next = next_moment(); next < end && !file_.has_failed(); next = next_moment())
        write_moment(next);
}

void vcd_writer::finish(tick end) {
    if (written_at_ < end)
        file_.write(fmt::format("#{}\n", end));
}

} // namespace vp68k::detail
