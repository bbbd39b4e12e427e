#include "assembler.hpp"

#include "big_endian.hpp"
#include "stack_depths.hpp"
#include "suggestion.hpp"

#include <fmt/format.h>

#include <utility>

namespace vp68k::assembly {
namespace {

using severity = diagnostics::severity;
using role = symbol_table::role;

/// Each but the first and the last resolves one more EQU in a chain of forward references.
constexpr unsigned most_passes = 10;

std::string guess_among(std::string_view name, const std::vector<std::string_view>& known, std::string_view otherwise) {
    const auto nearest = detail::nearest_word(upper(name), known);
    return nearest ? fmt::format("did you mean {}?", *nearest) : std::string{otherwise};
}

} // namespace

program assemble(const std::string& path, std::string_view saved, const assembly_options& options,
                 listing_kind listed) {
    source_files files{path, saved, options};
    const std::string_view text = files[0].text;
    if (const std::size_t nul = text.find('\0'); nul != std::string_view::npos)
        throw input_error{fmt::format("{}:{}", path, std::ranges::count(text.substr(0, nul), '\n') + 1),
                          "there is a NUL in this line; give a source that is saved as plain text"};
    symbol_table symbols;
    std::size_t unknown = ~std::size_t{0};
    for (unsigned pass = 1; pass < most_passes; ++pass) {
        assembler{files, symbols, options, false, listing_kind::none}.run();
        if (std::exchange(unknown, symbols.count_unknown()) == unknown || unknown == 0)
            break;
    }
    assembler last{files, symbols, options, true, listed};
    last.run();
    return last.finish();
}

assembler::assembler(source_files& files, symbol_table& symbols, const assembly_options& options, bool is_final,
                     listing_kind listed)
    : files_{files}, symbols_{symbols}, options_{options}, is_final_{is_final}, lines_{files}, messages_{files},
      listing_{listed, options, files[0].path},
      defaults_{.is_relative = options.dialect == assembly_dialect::motorola} {
    symbols.begin_pass();
}

void assembler::run() {
    define_from_options();
    try {
        for (std::optional<std::string_view> text; !has_ended_ && (text = lines_.next());) {
            assemble_line(*text);
            if (messages_.errors() >= diagnostics::most_shown)
                messages_.conclude();
        }
        pad_odd_bytes();
    } catch (const limit_exceeded& limit) {
        messages_.begin_line();
        error(line_.written.begin(), limit.problem);
        messages_.conclude();
    }
    check_unclosed();
    if (is_final_)
        messages_.conclude();
}

void assembler::define_from_options() {
    for (const std::string& each : options_.definitions) {
        try {
            scanner text{each};
            const std::string_view name = text.take_name();
            const value content = text.accept('=') ? read_expression(text, *this) : value{1};
            if (name.empty() || !text.rest().empty() || content.is_forward)
                text.refuse("write NAME, or NAME=VALUE");
            define(name, role::constant, content);
        } catch (const source_error& fault) {
            throw input_error{"-D " + each, fault.problem};
        }
    }
}

void assembler::check_unclosed() {
    for (const condition& each : conditions_)
        messages_.add(severity::error, each.opened, "this condition never ends; add ENDC");
    structures_.report_unclosed(messages_);
}

program assembler::finish() {
    made_.pieces = code_.pieces(messages_);
    made_.entry = entry_.value_or(!made_.lines.empty()    ? made_.lines.front().address
                                  : !made_.pieces.empty() ? made_.pieces.front().address
                                                          : 0);
    std::ranges::stable_sort(made_.lines, {}, &program::line::address);
    subroutines_.push_back(made_.entry);
    std::ranges::sort(subroutines_);
    made_.symbols = symbols_.exported();
    for (program::symbol& each : made_.symbols)
        if (each.what == kind::label && std::ranges::binary_search(subroutines_, each.value))
            each.what = kind::subroutine;
    find_stack_depths(made_);
    made_.files = files_.paths();
    made_.warnings = messages_.warnings();
    made_.listing = listing_.finish(made_);
    return std::move(made_);
}

void assembler::assemble_line(std::string_view text) {
    messages_.begin_line();
    line_ = split_fields(text, is_operation);
    if (!line_.operation.empty() || !line_.label.empty())
        if (!(line_.operation == "DC" && line_.size == 'B') && !is_skipping())
            pad_odd_bytes();
    start_of_line_ = static_cast<std::uint32_t>(location_);
    listing_.begin_line(lines_, start_of_line_);
    try {
        const bool was_skipping = is_skipping();
        if (!obey_condition())
            obey_statement();
        else if (was_skipping && is_skipping())
            listing_.leave_out();
    } catch (const source_error& fault) {
        error(fault.at, fault.problem);
        // So that its uses are not errors too.
        if (!line_.label.empty() && !symbols_.is_defined_by_now(symbols_.find(line_.label)))
            try {
                define_label();
            } catch (const source_error&) { // NOLINT(bugprone-empty-catch): the line has its error
            }
    }
    listing_.end_line();
}

bool assembler::is_operation(const std::string& name) {
    return first_with_mnemonic(name) || directives().contains(name) || name.starts_with("IF") || name == "ENDC";
}

void assembler::obey_statement() {
    if (!line_.label.empty() && !line_.has_colon && line_.is_malformed && is_operation(upper(line_.label)))
        refuse_operation();
    if (line_.is_malformed)
        line_.operands.refuse_for_want_of(line_.written.empty()          ? "an instruction or a directive"
                                          : line_.operands.peek() == '.' ? "the size code .B, .W, .L or .S"
                                                                         : "a blank");
    if (line_.operation.empty()) {
        define_label();
        const auto* alike = line_.label.empty() || line_.has_colon ? nullptr : encodings_named(upper(line_.label));
        if (((alike != nullptr && !has_operands(alike->front())) || is_word(line_.label, "SIMHALT")) &&
            !symbols_.find(line_.label)->is_used)
            warning(line_.label.begin(), "in the first column this is a label; indent it if it is an instruction");
        return;
    }
    if (has_instruction(line_.operation))
        return assemble_instruction();
    if (const auto called = macros_.find(line_.operation); called != macros_.end())
        return call_macro(called->second);
    if (first_with_mnemonic(line_.operation))
        return assemble_instruction();
    const auto found = directives().find(line_.operation);
    if (found == directives().end())
        refuse_operation();
    if (found->second.obey != &assembler::dc && found->second.obey != &assembler::dcb &&
        found->second.obey != &assembler::ds)
        refuse_size_of_fpu();
    if (!found->second.takes_label)
        define_label();
    (this->*found->second.obey)();
}

void assembler::refuse_operation() const {
    const char* at = line_.written.begin();
    if (!line_.label.empty() && !line_.has_colon && is_operation(upper(line_.label)))
        throw source_error{line_.label.begin(), "in the first column this is a label; indent it"};
    if (is_operation(upper(scanner{line_.operands}.take_name())))
        throw source_error{at,
                           fmt::format("{} is no instruction; a label begins in the first column, or ends with a colon",
                                       in_quotes(line_.written))};
    std::vector<std::string_view> known = all_mnemonics();
    for (const auto& each : directives())
        known.push_back(each.first);
    for (const auto& each : macros_)
        known.emplace_back(each.first);
    throw source_error{at, fmt::format("{} is no instruction, directive or macro; {}", in_quotes(line_.written),
                                       guess_among(line_.written, known,
                                                   "define a macro before its use, and begin a comment with * or ;"))};
}

bool assembler::has_instruction(const std::string& name) const {
    const std::optional<instruction_set> first = first_with_mnemonic(name);
    return first && *first <= options_.instructions;
}

void assembler::refuse_size_of_fpu() const {
    if (line_.size == 'D' || line_.size == 'X' || line_.size == 'P')
        scanner{{line_.written.end(), 2}}.refuse_for_want_of("the size code .B, .W, .L or .S");
}

void assembler::write_instruction(writer_function write) {
    if (options_.instructions != instruction_set::m68020)
        throw source_error{line_.written.begin(), "this instruction needs a 68020; choose that model"};
    instruction_writer out{line_, defaults_, *this};
    write(out);
    if (out.has_operands)
        end_operands();
    if (messages_.errors() == 0)
        listing_.show_clocks(out.code());
    note_instruction(static_cast<std::uint32_t>(2 * out.code().size()), out.control);
    emit(bytes_of(out.code()));
}

void assembler::assemble_instruction() {
    align();
    define_label();
    if (const writer_function write = fpu_writer_for(line_.operation))
        return write_instruction(write);
    refuse_size_of_fpu();
    if (const writer_function write = m68020_writer_for(line_.operation, line_.size))
        return write_instruction(write);
    const matched_instruction matched = choose_instruction(line_, options_, defaults_, *this);
    if (!matched.operands.empty())
        end_operands();
    const machine_code code = encode(matched, start_of_line_, *this);
    const std::string bytes = bytes_of(code);
    if (const operation op = matched.chosen.row->op; is_final_ && (op == operation::bsr || op == operation::jsr))
        subroutines_.push_back(matched.operands[0].amount.number);
    if (messages_.errors() == 0)
        options_.instructions == instruction_set::m68020 ? listing_.show_clocks(code)
                                                         : listing_.show_clocks(matched, *this);
    note_instruction(static_cast<std::uint32_t>(bytes.size()), flow_of(matched));
    emit(bytes);
}

void assembler::note_instruction(std::uint32_t size, const program::flow& control) {
    const line_reader::frame& visible = lines_.visible_frame();
    if (is_final_ && !location_before_offset_)
        made_.lines.push_back({start_of_line_, size, visible.lines.file, visible.line, control});
}

value assembler::value_of(std::string_view name) {
    if (is_word(name, "NARG") && lines_.is_expanding())
        return {static_cast<std::uint32_t>(lines_.macro()->arguments.size() - 1)};
    symbol_table::entry* found = symbols_.find(name);
    if (found != nullptr ? found->what == role::register_list : is_final_ && is_reserved(name))
        throw source_error{name.begin(), fmt::format("{} names registers, and a number is needed here; to get one from "
                                                     "a register, use an instruction",
                                                     name)};
    if (found == nullptr) {
        if (is_final_ && !messages_.line_has_error())
            error(name.begin(),
                  fmt::format("{} is not defined; {}", in_quotes(name),
                              guess_among(name, symbols_.names(), "make it a label, or give it a value with EQU")));
        return {0, false, true};
    }
    found->is_used = true;
    value content = found->content;
    content.is_forward = content.is_forward || !symbols_.is_defined_by_now(found);
    if (is_final_ && !content.is_known && !symbols_.is_defined_by_now(found))
        error(name.begin(), fmt::format("{} has no value yet; define it earlier, and not by itself", in_quotes(name)));
    return content;
}

std::optional<std::uint16_t> assembler::register_list_named(std::string_view name) {
    const symbol_table::entry* found = symbols_.find(name);
    if (!symbols_.is_defined_by_now(found) || found->what != role::register_list)
        return std::nullopt;
    return found->content.number;
}

value assembler::location() const {
    return {start_of_line_, true, false, defaults_.is_relative && !location_before_offset_ ? 1 : 0};
}

void assembler::error(const char* at, const std::string& problem) {
    messages_.add(severity::error, lines_, at, problem);
}

void assembler::warning(const char* at, const std::string& problem) {
    if (is_final_)
        messages_.add(severity::warning, lines_, at, problem);
}

diagnostics::place assembler::here() const {
    return {lines_.frames().back().lines.file, lines_.frames().back().line};
}

void assembler::define(std::string_view name, role what, const value& content, kind shown) {
    if (is_reserved(name))
        warning(name.begin(), fmt::format("as an operand, {} is still the register; choose another name", name));
    symbol_table::entry& declared = symbols_.declare(name);
    if (symbols_.is_defined_by_now(&declared) && (what != role::variable || declared.what != what))
        return error(name.begin(), fmt::format("{} is defined already, {}; {}", in_quotes(name),
                                               declared.line == 0
                                                   ? "by -D"
                                                   : fmt::format("at {}:{}", files_[declared.file].path, declared.line),
                                               lines_.is_expanding() ? "in a macro, end a label with \\@"
                                                                     : "rename one, or use SET for both"));
    if (is_final_ && messages_.errors() == 0 && what != role::variable && declared.content.is_known &&
        declared.content.number != content.number)
        error(name.begin(),
              fmt::format("{} changes from one pass to the next; define what it depends on earlier", in_quotes(name)));
    symbols_.define(declared, what, content);
    declared.kind = shown;
    declared.file = here().file;
    declared.line = here().line;
}

void assembler::define_label(kind shown) {
    if (!line_.label.empty())
        define(line_.label, role::label, location(), location_before_offset_ ? kind::constant : shown);
}

value assembler::read_early_value() {
    const scanner start = line_.operands;
    const value found = read_value();
    if (found.is_forward)
        start.refuse(fmt::format("{} needs this value now, but it depends on a symbol that is not yet defined; define "
                                 "that earlier",
                                 line_.operation));
    return found;
}

std::uint32_t assembler::read_count() {
    const scanner start = line_.operands;
    const value count = read_early_value();
    if (count.as_signed() < 0)
        start.refuse(fmt::format("the count is {}; make it 0 or more", count.as_signed()));
    return count.number;
}

void assembler::end_operands() {
    scanner text = line_.operands;
    if (!text.is_at_end_of_field() && text.peek() != '*')
        text.refuse_for_want_of("the end of the operands");
    // A lone operator and a lone term are more likely the rest of an expression than a comment.
    const char* at = text.skip_blanks().at();
    if (std::string_view{"+-/&|*"}.find(text.peek()) == std::string_view::npos)
        return;
    const bool is_star = text.take() == "*";
    const char first = text.skip_blanks().peek();
    const std::string_view name = scanner{text}.take_name();
    const bool is_term =
        is_digit(first) || first == '$' || (!is_star && !name.empty() && symbols_.find(name) != nullptr);
    while (is_in_name(text.peek()))
        text.take();
    if (is_term && (text.skip_blanks().rest().empty() || text.peek() == ';' || text.peek() == ',') &&
        (!is_star || line_.operands.rest().starts_with(" * ")))
        warning(at, "after a blank this is a comment; if it belongs to the operand, remove the blanks");
}

unsigned assembler::unit() const {
    if (const std::size_t format = std::string_view{"SDXP"}.find(line_.size);
        format != std::string_view::npos && options_.instructions == instruction_set::m68020)
        return std::array{4U, 8U, 12U, 12U}.at(format);
    refuse_size_of_fpu();
    if (line_.size == 'S')
        throw source_error{line_.written.begin(), "data cannot be .S; use .B, .W or .L"};
    return line_.size == 'B' ? 1 : line_.size == 'L' ? 4 : 2;
}

void assembler::advance(std::uint64_t count) {
    constexpr std::uint64_t end_of_addresses = std::uint64_t{1} << 32U;
    if (location_before_offset_)
        location_ = (location_ + count) % end_of_addresses;
    else if (location_ + count <= end_of_addresses && count < end_of_addresses)
        location_ += count;
    else
        throw source_error{line_.written.begin(),
                           "this runs past the address $FFFFFFFF; lower the origin or the count"};
}

void assembler::emit(std::string_view bytes) {
    const auto address = static_cast<std::uint32_t>(location_);
    advance(bytes.size());
    if (location_before_offset_)
        return code_.discard(bytes.size());
    code_.add(address, bytes, here());
    listing_.show_bytes(bytes);
}

void assembler::align() {
    if (location_ % 2 == 0)
        return;
    if (!location_before_offset_)
        code_.reserve(static_cast<std::uint32_t>(location_), 1, true);
    advance(1);
    start_of_line_ = static_cast<std::uint32_t>(location_);
    listing_.show_address(start_of_line_);
}

void assembler::pad_odd_bytes() {
    if (std::exchange(follows_bytes_, false) && location_ % 2 != 0 && options_.dialect == assembly_dialect::motorola &&
        !location_before_offset_)
        code_.add(static_cast<std::uint32_t>(location_++), {"\0", 1}, here());
}

} // namespace vp68k::assembly
