#include "listing.hpp"

#include <fmt/format.h>

#include <utility>

namespace vp68k::assembly {
namespace {

constexpr std::size_t bytes_in_a_line = 10;

std::string as_words(std::string_view bytes) {
    std::string words;
    for (std::size_t index = 0; index < bytes.size(); ++index)
        words +=
            fmt::format("{}{:02X}", index % 2 == 0 && index != 0 ? " " : "", static_cast<unsigned char>(bytes[index]));
    return words;
}

/// Tabs stop at every eighth column of the source. Other control characters would act on a terminal or a printer.
std::string as_printed(std::string_view source) {
    std::string printed;
    for (const char each : source) {
        if (each == '\t')
            printed.append(8 - printed.size() % 8, ' ');
        else
            printed += static_cast<unsigned char>(each) < ' ' || each == '\x7F' ? '?' : each;
    }
    return printed;
}

} // namespace

listing::listing(listing_kind kind, const assembly_options& options, std::string title)
    : is_wanted_{kind != listing_kind::none},
      clocks_{kind == listing_kind::with_clocks ? std::make_unique<clock_meter>(options.instructions) : nullptr},
      title_{std::move(title)}, has_pages_{options.dialect == assembly_dialect::motorola} {}

void listing::begin_line(const line_reader& lines, std::uint32_t address) {
    if (!is_wanted_)
        return;
    // What structured control makes is shown in any case; only its labels wait for OPT SEX.
    const bool is_generated_label = lines.is_generating() && !lines.current().starts_with(' ');
    is_shown_ = (shows_macros_ || !lines.is_expanding()) && (shows_structures_ || !is_generated_label);
    source_ = as_printed(lines.current());
    number_ = lines.visible_frame().line;
    origin_ = lines.is_generating()                   ? 's'
              : lines.is_expanding()                  ? 'm'
              : lines.visible_frame().lines.file != 0 ? 'i'
                                                      : ' ';
    address_ = address;
    bytes_.clear();
    value_.clear();
    duration_.clear();
}

void listing::show_bytes(std::string_view bytes) {
    if (is_wanted_)
        bytes_ = bytes;
}

void listing::show_value(std::uint32_t number) {
    if (is_wanted_)
        value_ = fmt::format("={:08X}", number);
}

void listing::show(const clock_meter::range& clocks) {
    duration_ =
        clocks.least == clocks.most ? std::to_string(clocks.least) : fmt::format("{}-{}", clocks.least, clocks.most);
}

void listing::show_clocks(const matched_instruction& matched, line_context& context) {
    if (clocks_)
        show(clocks_->measure(matched, context));
}

void listing::show_clocks(const machine_code& code) {
    if (clocks_)
        show(clocks_->measure(code));
}

void listing::end_line() {
    if (!std::exchange(is_shown_, false) || !is_on_)
        return;
    const std::string_view bytes = bytes_;
    const bool is_cut = !shows_all_bytes_ && bytes.size() > bytes_in_a_line;
    const std::string code = is_cut ? as_words(bytes.substr(0, bytes_in_a_line - 2)) + " ..."
                                    : value_ + as_words(bytes.substr(0, bytes_in_a_line));
    print(fmt::format("{:08X}  {:<24} {:>{}}{:>6}{} {}", address_, code, duration_, clocks_ ? 7 : 0, number_, origin_,
                      source_));
    for (std::size_t next = bytes_in_a_line; !is_cut && next < bytes.size(); next += bytes_in_a_line)
        print(fmt::format("{:08X}  {}", address_ + next, as_words(bytes.substr(next, bytes_in_a_line))));
}

void listing::print(std::string line) {
    if (!lines_on_page_ || (has_pages_ && *lines_on_page_ >= lines_on_a_page)) {
        ++page_;
        text_ +=
            fmt::format("{}{}{}\n\nAddress   {:<24} {}  Line  Source\n", page_ != 1 ? "\f" : "", as_printed(title_),
                        has_pages_ ? fmt::format("  page {}", page_) : "", "Code", clocks_ ? " Clocks" : "");
        lines_on_page_ = 0;
    }
    line.resize(std::min<std::size_t>(line.size(), line_length_));
    line.resize(line.find_last_not_of(' ') + 1);
    text_.append(line) += '\n';
    ++*lines_on_page_;
}

bool listing::set_option(std::string_view name) {
    const bool is_set = !name.starts_with("NO");
    name.remove_prefix(is_set ? 0 : 2);
    for (const auto& [known, flag] : {std::pair{"LIST", &is_on_},
                                      {"PAGE", &has_pages_},
                                      {"MEX", &shows_macros_},
                                      {"SEX", &shows_structures_},
                                      {"CEX", &shows_all_bytes_},
                                      {"CRE", &shows_symbols_}})
        if (name == known) {
            *flag = is_set;
            return true;
        }
    return false;
}

void listing::skip_lines(std::uint32_t count) {
    leave_out();
    for (count = std::min(count, lines_on_a_page); is_wanted_ && is_on_ && count != 0; --count)
        print("");
}

void listing::begin_page() {
    leave_out();
    if (is_on_)
        lines_on_page_.reset();
}

std::string listing::finish(const program& made) {
    if (!is_wanted_)
        return {};
    print("");
    print(fmt::format("Total errors 0, total warnings {}", made.warnings.size()));
    if (shows_symbols_) {
        text_ += "\nSymbol table\n";
        for (const program::symbol& each : made.symbols)
            text_ += fmt::format("{:<30} {:08X}{}\n", each.name, each.value,
                                 each.what == program::symbol::kind::constant ? " constant" : "");
    }
    return std::move(text_);
}

} // namespace vp68k::assembly
