#include "random_loops.hpp"

#include <vp68k/cpu/disassembler.hpp>
#include <vp68k/cpu/instruction.hpp>

#include <fmt/format.h>

namespace vp68k::test {
namespace {

constexpr unsigned loop_count = 4;
constexpr unsigned subroutine_count = 6;

/// D7 counts a loop's passes, D0 is the index, and only A3 steps by single bytes.
class loop_writer {
public:
    loop_writer(std::mt19937& random, instruction_set set) : random_{random}, set_{set} {}

    std::string program();

private:
    unsigned below(unsigned limit) { return static_cast<unsigned>(random_() % limit); }
    bool one_in(unsigned count) { return below(count) == 0; }
    std::string one_of(const std::vector<std::string>& choices) { return choices.at(random_() % choices.size()); }
    std::string condition() {
        return one_of({"hi", "ls", "cc", "cs", "ne", "eq", "vc", "vs", "pl", "mi", "ge", "lt", "gt", "le"});
    }
    std::string label() { return fmt::format("label_{}", ++labels_); }

    bool is_tame(const instruction_form& form, unsigned opcode);
    std::string instruction();
    std::string instruction_of_68020();
    std::string oddity();
    std::string statement(unsigned depth);
    std::string statements(unsigned most, unsigned depth);

    std::mt19937& random_;
    instruction_set set_;
    unsigned labels_ = 0;
    unsigned callable_ = 0; ///< the subroutines that have been written
};

bool loop_writer::is_tame(const instruction_form& form, unsigned opcode) {
    using enum operand_mode;
    if (form.op >= operation::bcc || form.op == operation::move_system || form.op == operation::pea ||
        form.op == operation::link || form.op == operation::unlk || form.op == operation::movem)
        return false;
    const bool is_of_bytes = form.size == operand_size::byte;
    for (const operand_form& each : {form.source, form.destination}) {
        const unsigned number = each.register_number(opcode);
        const bool is_changed = (each == form.destination && form.op != operation::cmp) || form.op == operation::exg;
        const bool is_pointer = each.mode >= indirect && each.mode <= indexed;
        const bool steps = each.mode == postincrement || each.mode == predecrement;
        if ((each.mode == data_register && is_changed && number == 7) ||
            (each.mode == address_register && is_changed) ||
            ((each.mode == absolute_short || each.mode == absolute_long) && is_changed) ||
            (is_pointer && (number >= 5 || number == 2) && (steps || !one_in(150))) ||
            (is_pointer && (number == 3 ? !is_of_bytes : steps && is_of_bytes)))
            return false;
    }
    return true;
}

std::string loop_writer::instruction() {
    for (;;) {
        const unsigned opcode = below(0x10000);
        const auto decoded = decode(static_cast<std::uint16_t>(opcode), set_);
        if (!decoded || !is_tame(decoded->form, opcode) || (decoded->form.op == operation::move && !one_in(3)))
            continue;
        const instruction_form& form = decoded->form;
        const unsigned immediate_bytes = form.source.mode != operand_mode::immediate ? 0
                                         : form.size == operand_size::longword       ? 4
                                                                                     : 2;
        std::vector<std::uint8_t> bytes{static_cast<std::uint8_t>(opcode >> 8U), static_cast<std::uint8_t>(opcode)};
        for (unsigned index = 0; index < 8; ++index)
            bytes.push_back(
                static_cast<std::uint8_t>(index < immediate_bytes ? below(256) : index % 2 * 2 * below(16)));
        bytes.resize(disassemble(bytes, 0, set_).length);
        const auto is_indexed = [](operand_mode mode) {
            return mode == operand_mode::indexed || mode == operand_mode::pc_indexed;
        };
        const bool divides = form.op == operation::divu || form.op == operation::divs;
        if (divides && form.source.mode != operand_mode::immediate && form.source.mode != operand_mode::data_register)
            continue;
        return fmt::format("{}{}.byte {}\n",
                           is_indexed(form.source.mode) || is_indexed(form.destination.mode) ? "andi.w #0x3E,d0; " : "",
                           divides ? fmt::format("bset #{},d{}; ", below(16), opcode % 8 % 7) : "",
                           fmt::join(bytes, ","));
    }
}

std::string loop_writer::instruction_of_68020() {
    const auto data = [&] { return fmt::format("d{}", 1 + below(6)); };
    const std::string memory = one_of({"(a0)", "1(a1)", "3(a4)", "(a3)", "(6,a0,d0.w*2)", "(0x200,a1,d0.w*8)",
                                       "(RAM+0x9100,d0.w*4)", "([-4,sp],3)", "([-4,sp],d0.w,0x102)"});
    const std::string any = one_in(2) ? data() : memory;
    const std::string field =
        fmt::format("{}{{{}:{}}}", any, one_in(8) ? "d0" : fmt::format("#{}", below(32)), 1 + below(32));
    const std::string sign = one_of({"s", "u"});
    return "andi.l #0x3F,d0; move.l a0,-4(sp); " +
           one_of({fmt::format("move.{} {},{}", one_of({"b", "w", "l"}), memory, data()),
                   fmt::format("add.{} {},{}", one_of({"b", "w", "l"}), data(), memory),
                   fmt::format("{} {},{}", one_of({"bfextu", "bfexts", "bfffo"}), field, data()),
                   fmt::format("{} {}", one_of({"bftst", "bfchg", "bfclr", "bfset", "bfins d7,"}), field),
                   fmt::format("mul{}.l {},{}{}", sign, any, one_in(2) ? "" : "d1:", data()),
                   fmt::format("ori.w #0x{:x},d2; div{}{}", 1U << below(16), sign,
                               one_of({".l d2,d3", "l.l d2,d4:d3", ".l d2,d4:d3"})),
                   fmt::format("{} d1,d5,#{}", one_of({"pack", "unpk"}), below(0x4000)), "extb.l " + data(),
                   "cmp2.w (a0),d3"}) +
           '\n';
}

/// What a translator might get wrong.
std::string loop_writer::oddity() {
    const std::string place = label();
    const std::string in_ram = fmt::format("RAM+{}-code", place);
    const unsigned data = 1 + below(6);
    // Every so many passes.
    const std::string seldom = fmt::format("move.w d7,d0; andi.w #{},d0; bne.s {}; ", (1U << below(8)) - 1, place);
    switch (below(9)) {
    case 0: return fmt::format("{}move.w d7,{}+2; {}: addi.w #1,d{}\n", seldom, in_ram, place, data);
    case 1:
        return fmt::format("{}eori.b #2,{}+{}; {}: addq.l #1,d1; addq.l #2,d2; addq.l #3,d3\n", seldom, in_ram,
                           2 * below(3), place);
    case 2: return fmt::format("bra.s 9f; {}: .word 0; 9: add.w d{},{}\n", place, data, in_ram);
    case 3: // two instructions, and a return
        return fmt::format(
            "move.w d7,d0; andi.w #0x0E00,d0; ori.w #0x5081,d0; cmp.w PAGED+0xF0,d0; btst #5,d7; bne.s {0}; "
            "move.w d0,PAGED+0xF0; move.l #0xD4814E75,PAGED+0xF2; {0}: cmpi.w #0x4E75,PAGED+0xF4; bne.s 9f; "
            "jsr PAGED+0xF0; 9:\n",
            place);
    case 4: return fmt::format("{}move.b d{},LATCH; {}:\n", seldom, data, place);
    case 5: // one access that goes to several regions, and now and then to an odd address
        return fmt::format(
            "move.w d7,d0; andi.w #12,d0; movea.l {0}(pc,d0.w),a1; add.w (a1),d{1}; lea RAM+0x8102,a1; bra.s 9f; "
            "{0}: .long 0x400, RAM+0x9000, PAGED+8, {2}; 9:\n",
            place, data, one_of({"0xFF100010", "COMMON", "RAM+0x7FFE", "RAM+0xFFFE"}));
    case 6:
        return fmt::format("{}{}; {}:\n", seldom,
                           one_of({"tst.w (a6)", "tas (a5)", "move.l CLOCKS,d1", "move.w d1,ccr"}), place);
    case 7:
        return fmt::format(
            "move.w d{0},d0; andi.w #6,d0; jmp {1}(pc,d0.w); {1}: addq.l #1,d1; not.w d2; swap d3; neg.b d4\n", data,
            place);
    default:
        return fmt::format("moveq #{},d0; {}: {}; db{} d0,{}\n", below(40), place,
                           one_of({"move.w (a0)+,(a4)+", "add.l (a1)+,d2", "cmp.b (a3)+,d3", "roxl.l #1,d5"}),
                           one_in(2) ? "f" : condition(), place);
    }
}

std::string loop_writer::statement(unsigned depth) {
    const unsigned data = below(7);
    const unsigned kind = below(depth < 2 ? 40 : 30);
    if (kind < 6 && set_ == instruction_set::m68020)
        return instruction_of_68020();
    if (kind < 22)
        return instruction();
    if (kind < 25)
        return fmt::format("add.l d7,d{0}; rol.l #{1},d{0}; eori.l #{2},d{0}\n", data, 1 + below(8), random_());
    if (kind < 27)
        return fmt::format("moveq #{},d{}\n", static_cast<int>(below(80)) - 8, data);
    if (kind < 28)
        return one_of({"exg a0,a1", "lea -6(a4),a0", "addq.w #4,a1", "movea.l a0,a4", "subq.l #2,a4", "cmpa.l a1,a4"}) +
               '\n';
    if (kind < 29)
        return one_in(2) ? oddity() : instruction();
    if (kind < 30 && callable_ != 0)
        return fmt::format(
            fmt::runtime(one_of({"bsr subroutine_{}\n", "lea subroutine_{}(pc),a1; jsr (a1); movea.l a4,a1\n"})),
            below(callable_));
    const std::string end = label();
    if (kind < 35)
        return fmt::format("b{} {}\n{}{}:\n", condition(), end, statements(4, depth + 1), end);
    if (kind < 38)
        return fmt::format("cmp.{} d{},d{}; b{} {}; b{} {}\n{}{}:\n", one_of({"b", "w", "l"}), below(8), data,
                           condition(), end, condition(), end, statements(3, depth + 1), end);
    const std::string list = one_of({"d1-d3/a0", "d0-d6/a0-a4", "d2/d5"});
    return one_in(2) ? fmt::format("movem.l {0},-(sp)\n{1}movem.l (sp)+,{0}\n", list, statements(4, depth + 1))
                     : fmt::format("link a2,#-8; pea (a0)\n{}movem.w (sp),d1/d4; unlk a2\n", statements(4, depth + 1));
}

std::string loop_writer::statements(unsigned most, unsigned depth) {
    std::string text;
    for (unsigned left = 1 + below(most); left != 0; --left)
        text += statement(depth);
    return text;
}

std::string loop_writer::program() {
    std::string text = "code:\n";
    for (; callable_ < subroutine_count; ++callable_)
        text += fmt::format("subroutine_{}:\n{}rts\n", callable_, statements(6, 1));
    for (unsigned loop = 0; loop < loop_count; ++loop) {
        const std::string pointers = fmt::format("lea RAM+{},a0; lea 0x102(a0),a1; lea RAM+0x9001,a3; lea RAM+{},a4\n",
                                                 0xA000 + 2 * below(64), one_of({"0xA010", "0xC000", "0xFF80"}));
        text += fmt::format("loop_{0}: move.w #{1},d7\n{2}pass_{0}:\n{3}{4}{5},pass_{0}\n", loop, 100 + below(900),
                            pointers, one_in(8) ? "" : pointers, statements(24, 0), "dbf d7");
    }
    text += "bra loop_0\ncode_end: illegal\nentries:\n";
    for (unsigned entry = 0; entry < 64; ++entry)
        text += fmt::format(".long loop_{}-code\n", entry / 2 % loop_count);
    return text;
}

} // namespace

std::string random_loops(std::mt19937& random, instruction_set set) {
    return loop_writer{random, set}.program();
}

} // namespace vp68k::test
