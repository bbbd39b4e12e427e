#pragma once

// One pass over the source. Its directives are in directives.cpp, macros.cpp and conditional_assembly.cpp.

#include "instructions/instruction_writer.hpp"
#include "object_code.hpp"
#include "output/listing.hpp"
#include "source/structured_control.hpp"
#include "symbol_table.hpp"

namespace vp68k::assembly {

class assembler final : private line_context {
public:
    /// Only the final pass minds a symbol that has no value.
    assembler(source_files& files, symbol_table& symbols, const assembly_options& options, bool is_final,
              listing_kind listed);

    /// Throws assembly_error from the final pass, and from any that cannot reach the end.
    void run();
    program finish();

private:
    struct directive {
        void (assembler::*obey)();
        /// Otherwise a label has the location before it.
        bool takes_label = false;
    };
    struct macro {
        std::string name;
        line_reader::body lines;
    };
    struct condition {
        diagnostics::place opened;
        bool is_true = false;
        bool is_reached = false; ///< the lines around it are assembled
        bool has_else = false;
        std::size_t open_structures = 0; ///< when it was opened
        std::size_t skipped_structures = 0;
        std::uint32_t expansion = 0;
    };
    using kind = program::symbol::kind;

    static const std::unordered_map<std::string_view, directive>& directives();
    static bool is_operation(const std::string& name);

    value value_of(std::string_view name) override;
    std::optional<std::uint16_t> register_list_named(std::string_view name) override;
    [[nodiscard]] value location() const override;
    void error(const char* at, const std::string& problem) override;
    void warning(const char* at, const std::string& problem) override;

    void define_from_options();
    void assemble_line(std::string_view text);
    void obey_statement();
    [[nodiscard]] bool has_instruction(const std::string& name) const;
    void assemble_instruction();
    void write_instruction(writer_function write);
    void refuse_size_of_fpu() const;
    void note_instruction(std::uint32_t size, const program::flow& control = {});
    [[noreturn]] void refuse_operation() const;
    void check_unclosed();

    [[nodiscard]] diagnostics::place here() const;
    void define(std::string_view name, symbol_table::role what, const value& content, kind shown = kind::constant);
    void define_label(kind shown = kind::label);
    value read_value() { return read_expression(line_.operands, *this); }
    /// One that decides what is assembled or where, and so cannot depend on a later line.
    value read_early_value();
    std::uint32_t read_count();
    void end_operands();
    /// In bytes, by the size code.
    [[nodiscard]] unsigned unit() const;
    /// One item of DC or DCB.
    std::string read_datum(unsigned size);
    void advance(std::uint64_t count);
    void emit(std::string_view bytes);
    void align();
    void pad_odd_bytes();

    // directives.cpp
    void org();
    void offset();
    void rs();
    void rsset();
    void section();
    void end();
    void equ();
    void reg();
    void dc();
    void dcb();
    void ds();
    void even();
    void cnop();
    void incbin();
    void include();
    void simhalt();
    void opt();
    void fail();
    void control_listing();
    void no_object() { made_.wants_object = false; }
    void memory_map();
    void xdef() {}
    void structured();
    void leave_offset();

    // macros.cpp
    line_reader::body read_body(std::string_view opening, std::string_view closing);
    void define_macro();
    void call_macro(const macro& called);
    void exit_macro();
    void repeat();
    void refuse_stray_end();

    // conditional_assembly.cpp
    [[nodiscard]] bool is_skipping() const { return !conditions_.empty() && !conditions_.back().is_true; }
    /// False if the line is to be assembled in the ordinary way.
    bool obey_condition();
    bool evaluate_condition();
    bool evaluate_comparison();

    source_files& files_;
    symbol_table& symbols_;
    const assembly_options& options_;
    bool is_final_;
    line_reader lines_;
    diagnostics messages_;
    listing listing_;
    object_code code_;
    structured_control structures_;
    std::unordered_map<std::string, macro> macros_;
    std::vector<condition> conditions_;
    statement line_;
    program made_;

    addressing_defaults defaults_;
    std::uint64_t location_ = 0;
    std::uint32_t start_of_line_ = 0;
    std::optional<std::uint64_t> location_before_offset_;
    std::uint32_t member_offset_ = 0; ///< the counter of RS
    std::string section_ = "0";
    std::map<std::string, std::uint64_t> other_sections_;
    bool follows_bytes_ = false; ///< the last statement was DC.B
    bool has_ended_ = false;
    std::optional<std::uint32_t> entry_;
    std::vector<std::uint32_t> subroutines_;
};

} // namespace vp68k::assembly
