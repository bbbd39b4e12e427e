// Origins, symbols, data, files and options.

#include "assembler.hpp"
#include "syntax/real_number.hpp"

#include "big_endian.hpp"
#include "text.hpp"

#include <fmt/format.h>

namespace vp68k::assembly {
namespace {

/// Otherwise it begins an expression, as in 'A'+$80.
bool is_whole_string(scanner text) {
    if (!text.is_at_string())
        return false;
    text.take_string();
    return text.is_at_end_of_field() || text.peek() == ',';
}

} // namespace

const std::unordered_map<std::string_view, assembler::directive>& assembler::directives() {
    static const auto table = [] {
        std::unordered_map<std::string_view, directive> all;
        const auto add = [&](directive action, std::initializer_list<std::string_view> names) {
            for (const std::string_view name : names)
                all.emplace(name, action);
        };
        add({&assembler::org, true}, {"ORG", "RORG"});
        add({&assembler::offset, true}, {"OFFSET"});
        add({&assembler::rs, true}, {"RS"});
        add({&assembler::rsset}, {"RSSET", "RSRESET"});
        add({&assembler::section, true}, {"SECTION"});
        add({&assembler::end}, {"END"});
        add({&assembler::equ, true}, {"EQU", "=", "SET"});
        add({&assembler::reg, true}, {"REG"});
        add({&assembler::dc, true}, {"DC"});
        add({&assembler::dcb, true}, {"DCB"});
        add({&assembler::ds, true}, {"DS"});
        add({&assembler::even, true}, {"EVEN"});
        add({&assembler::cnop, true}, {"CNOP"});
        add({&assembler::incbin, true}, {"INCBIN"});
        add({&assembler::include}, {"INCLUDE"});
        add({&assembler::simhalt, true}, {"SIMHALT"});
        add({&assembler::opt}, {"OPT"});
        add({&assembler::fail}, {"FAIL"});
        add({&assembler::control_listing}, {"PAGE", "NOPAGE", "LIST", "NOLIST", "SPC", "LLEN", "TTL", "G"});
        add({&assembler::no_object}, {"NOOBJ"});
        add({&assembler::memory_map}, {"MEMORY"});
        add({&assembler::xdef}, {"XDEF", "IDNT"});
        add({&assembler::define_macro, true}, {"MACRO"});
        add({&assembler::exit_macro}, {"MEXIT"});
        add({&assembler::repeat}, {"REPT"});
        add({&assembler::refuse_stray_end}, {"ENDM", "ENDR"});
        add({&assembler::structured},
            {"IF", "ELSE", "ENDI", "WHILE", "ENDW", "REPEAT", "UNTIL", "FOR", "ENDF", "DBLOOP", "UNLESS"});
        return all;
    }();
    return table;
}

void assembler::leave_offset() {
    location_ = location_before_offset_.value_or(location_);
    location_before_offset_.reset();
    start_of_line_ = static_cast<std::uint32_t>(location_);
}

void assembler::org() {
    const bool ends_offset = location_before_offset_.has_value();
    leave_offset();
    const char* at = line_.operands.at();
    std::uint32_t origin = read_early_value().number;
    end_operands();
    const bool is_motorola = options_.dialect == assembly_dialect::motorola;
    if (origin % 2 != 0 && !is_motorola) {
        if (!ends_offset)
            warning(at, "this origin is odd, and is rounded up; make it even");
        ++origin;
    }
    location_ = start_of_line_ = origin;
    defaults_.is_relative = line_.operation == "RORG";
    if (is_motorola || line_.size != '\0')
        defaults_.forward_addresses_are_short = line_.size != 'L';
    listing_.show_address(origin);
    define_label();
}

void assembler::offset() {
    const std::uint32_t first = read_early_value().number;
    end_operands();
    location_before_offset_ = location_before_offset_.value_or(location_);
    location_ = start_of_line_ = first;
    listing_.show_address(first);
    define_label();
}

void assembler::rs() {
    const unsigned size = unit();
    if (size != 1)
        member_offset_ += member_offset_ % 2;
    if (!line_.label.empty())
        define(line_.label, symbol_table::role::constant, {member_offset_});
    listing_.show_value(member_offset_);
    member_offset_ += read_early_value().number * size;
    end_operands();
}

void assembler::rsset() {
    member_offset_ = 0;
    if (line_.operation == "RSRESET")
        return;
    member_offset_ = read_early_value().number;
    end_operands();
}

/// By a number, or by a name that is no symbol.
void assembler::section() {
    leave_offset();
    const std::string_view name = scanner{line_.operands}.take_name();
    const bool is_named = !name.empty() && !symbols_.is_defined_by_now(symbols_.find(name));
    if (line_.operands.is_at_end_of_field() && !line_.label.empty())
        return define(line_.label, symbol_table::role::constant,
                      {is_digit(section_.front()) ? static_cast<std::uint32_t>(std::stoul(section_)) : 0});
    std::string entered = is_named ? upper(name) : std::to_string(read_count());
    other_sections_[section_] = location_;
    section_ = std::move(entered);
    location_ = other_sections_[section_];
    start_of_line_ = static_cast<std::uint32_t>(location_);
    listing_.show_address(start_of_line_);
    define_label();
}

void assembler::end() {
    has_ended_ = true;
    if (line_.operands.is_at_end_of_field() || line_.operands.peek() == '*')
        return;
    entry_ = (read_value().number + 1) & ~1U; // a label alone may lie just before the padding of its instruction
    end_operands();
}

void assembler::equ() {
    if (line_.label.empty())
        throw source_error{line_.written.begin(),
                           fmt::format("{} needs a name; put one in the first column", line_.operation)};
    const value content = read_value();
    define(line_.label, line_.operation == "SET" ? symbol_table::role::variable : symbol_table::role::constant, content,
           line_.operands.at()[-1] == '*' && !location_before_offset_ ? kind::label : kind::constant);
    end_operands();
    listing_.show_value(content.number);
}

void assembler::reg() {
    using enum operand_mode;
    const operand list = read_operand(line_.operands, *this, options_.instructions);
    if (line_.label.empty() || (list.mode != register_list && list.mode > address_register))
        throw source_error{line_.written.begin(), "REG names a list of registers; write NAME REG D0-D3/A0"};
    if (line_.operands.peek() == ',')
        warning(line_.operands.at(), "the list ends at this comma; join registers with /");
    else
        end_operands();
    define(line_.label, symbol_table::role::register_list,
           {list.mode == register_list ? list.number : 1U << (list.number + (list.mode == address_register ? 8 : 0))});
}

std::string assembler::read_datum(unsigned size) {
    if (line_.size == 'S' || size > 4)
        return read_real_number(line_.operands, line_.size, *this);
    const char* at = line_.operands.at();
    const value content = read_value();
    check_size(content, size, at, *this);
    return big_endian(content.number, size);
}

void assembler::dc() {
    const unsigned size = unit();
    if (size != 1)
        align();
    define_label(kind::data);
    scanner& text = line_.operands;
    std::string bytes;
    do {
        if (is_whole_string(text)) {
            bytes += text.take_string();
            bytes.resize((bytes.size() + size - 1) / size * size);
            continue;
        }
        start_of_line_ = static_cast<std::uint32_t>(location_ + bytes.size()); // * is the address of each item
        bytes += read_datum(size);
    } while (text.accept_comma());
    end_operands();
    emit(bytes);
    follows_bytes_ = size == 1;
}

void assembler::dcb() {
    const unsigned size = unit();
    if (size != 1)
        align();
    define_label(kind::data);
    const std::uint32_t count = read_count();
    const std::string datum = line_.operands.accept_comma() ? read_datum(size) : std::string(size, '\0');
    end_operands();
    code_.make_room(std::uint64_t{count} * size);
    std::string bytes;
    for (std::uint32_t index = 0; index < count; ++index)
        bytes += datum;
    emit(bytes);
}

void assembler::ds() {
    const unsigned size = unit();
    if (size != 1)
        align();
    scanner count_text = line_.operands;
    define_label(count_text.take_field() == "0" ? kind::label : kind::data);
    const std::uint64_t bytes = std::uint64_t{read_count()} * size;
    if (line_.operands.peek() == ',')
        line_.operands.refuse("DS reserves room, and takes one count; for values, use DC or DCB");
    end_operands();
    advance(bytes);
    if (!location_before_offset_)
        code_.reserve(start_of_line_, static_cast<std::uint32_t>(bytes), false);
}

void assembler::even() {
    align();
    define_label();
}

void assembler::cnop() {
    const std::uint32_t beyond = read_count();
    if (!line_.operands.accept_comma())
        line_.operands.refuse_for_want_of("a comma");
    const std::uint64_t multiple = std::max(read_count(), 1U);
    end_operands();
    const std::uint64_t skipped = (multiple - location_ % multiple) % multiple + beyond;
    advance(skipped);
    if (!location_before_offset_)
        code_.reserve(start_of_line_, static_cast<std::uint32_t>(skipped), true);
    start_of_line_ = static_cast<std::uint32_t>(location_);
    define_label();
}

void assembler::incbin() {
    define_label(kind::data);
    emit(files_[files_.include(line_.operands, here().file, source_files::content::bytes)].text);
}

void assembler::include() {
    const std::uint32_t file = files_.include(line_.operands, here().file, source_files::content::text);
    lines_.enter({.lines = {files_[file].text, file}});
}

void assembler::simhalt() {
    align();
    define_label();
    note_instruction(4);
    // It takes two words, of which EASy68K writes the first. The second is $FFFF too, as all its empty memory is.
    emit("\xFF\xFF");
    if (!location_before_offset_)
        code_.reserve(static_cast<std::uint32_t>(location_), 2, true);
    advance(2);
}

void assembler::opt() {
    do {
        const char* at = line_.operands.at();
        const std::string name = upper(line_.operands.take_field(true));
        if (name == "FRS" || name == "FRL")
            defaults_.forward_addresses_are_short = name == "FRS";
        else if (name == "BRS" || name == "BRL")
            defaults_.forward_branches_are_short = name == "BRS";
        else if (name == "WAR" || name == "NOWAR")
            messages_.wants_warnings = name == "WAR";
        else if (!listing_.set_option(name))
            warning(at, fmt::format("there is no option {}, and it changes nothing; remove it", in_quotes(name)));
    } while (line_.operands.accept_comma());
}

void assembler::fail() {
    const std::string_view text = detail::trimmed(line_.operands.rest());
    error(line_.written.begin(), fmt::format("FAIL{}{}", text.empty() ? "" : ": ", text.substr(0, 200)));
}

void assembler::control_listing() {
    const std::string& name = line_.operation;
    if (name == "SPC")
        listing_.skip_lines(line_.operands.is_at_end_of_field() ? 1 : read_count());
    else if (name == "LLEN")
        listing_.set_line_length(read_count());
    else if (name == "TTL")
        listing_.set_title(line_.operands.is_at_string() ? line_.operands.take_string()
                                                         : detail::trimmed(line_.operands.rest()));
    else if (name == "PAGE")
        listing_.begin_page();
    else
        listing_.set_option(name == "G" ? "CEX" : name);
}

void assembler::memory_map() {
    warning(line_.written.begin(), "MEMORY protects nothing here; describe the memories in a board file");
}

void assembler::structured() {
    lines_.generate(structures_.expand(line_, here()));
}

} // namespace vp68k::assembly
