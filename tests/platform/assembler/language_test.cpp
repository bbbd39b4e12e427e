#include "assembled.hpp"

#include <fmt/format.h>

#include <filesystem>

using namespace vp68k;
using namespace vp68k::test;

BOOST_AUTO_TEST_SUITE(language)

BOOST_AUTO_TEST_CASE(operators_bind_in_motorolas_order) {
    check_bytes(
        {{" DC.W 2+3*4,(2+3)*4,100/7,100\\7,$F0!$0F,$FF^$0F,~0", "000E 0014 000E 0002 00FF 00F0 FFFF"},
         {" DC.B 1+1<<4,2*3&1,8/2*2,(1<<4)|(1>>0)&$FF^$0F,-14+%1010+@17", "11 02 08 1E 0B"},
         {" DC.L --5,'AB'<<16,-1>>4,-7/2,$80000000/-1,1<<32", "00000005 41420000 0FFFFFFF FFFFFFFD 80000000 00000000"},
         {" DC.W 3,*-$1000,**2", "0003 0002 2008"}});
}

BOOST_AUTO_TEST_CASE(data_is_aligned_and_strings_lie_at_the_left) {
    check_bytes({{" DC.B 1,'It''s',\"a;b\",'A'+1, 0 comment", "01 49742773 613B62 42 00"},
                 {" DC.L '12345'\n DC 'X'", "31323334 35000000 5800"},
                 {" DC.B 1\nW DC.W W\n DC.B 2\n NOP", "01 FF 1002 02 FF 4E71"},
                 {" DCB.B 3,$AA\n DCB.W 2,$BBBB\n DS.B 1\n DS 0\n DC.B 1", "AAAAAA FF BBBB BBBB FF FF 01"},
                 {" DC.B 1\n CNOP 0,4\n DC.B 2\n EVEN\n DC.B 3", "01 FFFFFF 02 FF 03"}});
    check_bytes({{" DC.B 'ABCDE'\n DS.B 1\n DC.B 43\n* more\n DC.B 1,2,3", "4142434445 00 FF 2B 010203 00"}}, motorola);
}

BOOST_AUTO_TEST_CASE(symbols_ignore_case_and_local_ones_belong_to_a_label) {
    check_bytes({{"Mask SET 1\n DC.B MASK\nmask: SET mask+1\n DC.B Mask", "01 02"},
                 {"A NOP\n.x BRA .x\nB\nN EQU 1\n BRA.S .X\n NOP\n  .x: BRA 1$\n1$", "4E71 60FE 6002 4E71 6000 0002"},
                 {" DC.B A\nA EQU B+1\nB EQU C+1\nC = 1", "03"},
                 {"TAB1.1 DC.W TAB1.1\nEND DC.W END", "1000 1002"}});
    BOOST_TEST(hex_of(" DC.B ONE,TWO\n", {.definitions = {"one", "TWO=ONE+1"}}) == "0102");
}

BOOST_AUTO_TEST_CASE(offsets_make_no_code_and_sections_keep_their_own_locations) {
    check_bytes(
        {{" NOP\n OFFSET -8\nA DS.L 1\nB DC.W 1\n ORG *\n MOVE B(A6),D0", "4E71 302E FFFC"},
         {" DC.B 1\n SECTION 1\n ORG $1003+1\n DC.B 2\n SECTION 0\n DC.B 3\n SECTION 1\n DC.B 4", "01 03 FFFF 02 04"}});
    BOOST_TEST(program_of("S ORG $400\n DC.B 1\nGO\n NOP\n END GO\nno more\n").entry == 0x402U);
    BOOST_TEST(program_of(" ORG 8\n DC.L 1\n NOP\n").entry == 12U);
}

// The bytes are those of vasm with -devpac.
BOOST_AUTO_TEST_CASE(rs_counts_the_members_of_a_structure) {
    check_bytes({{"A RS.B 1\nB RS.L 2\n RS 1\nC RS.B 3\nD RS.B 0\n DC.B A,B,C,D", "00 02 0C 0F"},
                 {" RSSET $10\nA RS.W 1\nB RS.W 1\n RSRESET\nC RS.W 1\n DC.B A,B,C,4", "10 12 00 04"},
                 {"RS EQU 5\n MOVEQ #RS,D0", "7005"},
                 {"M MACRO\n DC.B \\#\n ENDM\n M\n M 7,8,9", "00 03"}});
}

BOOST_AUTO_TEST_CASE(lines_may_have_numbers) {
    check_bytes({{"0010 * a comment\n0020 GO MOVEQ #1,D0\n0030  BRA.S GO\n40 RTS\n50\n  60 ADD NOP\n 70 L: BRA.S ADD",
                  "7001 60FC 4E75 4E71 60FC"}},
                motorola);
}

BOOST_AUTO_TEST_CASE(macros_take_arguments_and_a_size_code) {
    const std::string push = "PUSH MACRO\n MOVE.\\0 \\1,-(SP)\n ENDM\n";
    check_bytes({{push + " PUSH D0\n push.l <A0>\n PUSH 2(A0,D1) comment", "3F00 2F08 3F30 1002"},
                 {push + "TWO MACRO\n PUSH.L \\1\n PUSH.L \\2\n ENDM\nL TWO D2,#L", "2F02 2F3C 00001000"},
                 {"W MACRO\nL\\@ DBRA D7,L\\@\n ENDM\n W\n W", "51CF FFFE 51CF FFFE"},
                 {"W MACRO\n BRA L\\@\nL\\@ ENDM\n W\n W", "6000 0002 6000 0002"},
                 {"M MACRO\n DC.B NARG\n IFARG 2\n DC.B \\2\n ENDC\n ENDM\n M\n M 1,7\n M 1,'',2", "00 02 07 03"},
                 {"M MACRO\n IFC '\\1','stop'\n MEXIT\n ENDC\n NOP\n ENDM\n M STOP\n M GO", "4E71"},
                 {"M MACRO\n DC.B \\1,\\A\n ENDM\n M <'a b',1>,2,3,4,5,\n& 6,7,8,9,10", "612062 01 0A"},
                 {"M MACRO\n IFNE \\1\n DC.B \\1\n M \\1-1\n ENDC\n ENDM\n M 3", "03 02 01"},
                 {"N SET 0\n REPT 2\n REPT 2\nN SET N+1\n DC.B N\n ENDR\n ENDR\n REPT 0\n bad\n ENDR", "01 02 03 04"}});
}

BOOST_AUTO_TEST_CASE(conditions_nest_and_skip_what_is_not_even_a_statement) {
    for (const auto& [name, bytes] :
         {std::pair{"EQ", "01"}, {"NE", "0002"}, {"LT", "00"}, {"LE", "0001"}, {"GT", "02"}, {"GE", "0102"}})
        check_bytes(
            {{fmt::format(" IF{0} -1\n DC.B 0\n ENDC\n IF{0} 0\n DC.B 1\n ENDC\n IF{0} 1\n DC.B 2\n ENDC", name),
              bytes}});
    check_bytes({{" IFNE 0\n IFEQ 0\n 'bad\n ELSE\n bad\n ENDC\n ELSE\n DC.B 1\n ENDC", "01"},
                 {"A EQU 2\n IFD A\n IFND B\n IF A = 2\n IFNC 'a','b'\n DC.B 1\n ENDC\n ENDIF\n ENDC\n ENDC\nB", "01"},
                 {" IFNE 0\n IF <EQ> THEN\n ELSE\n NOP\n ENDI\n ENDC\n DC.B 1", "01"},
                 {" IFEQ 0\n IF <EQ> THEN.S\n NOP\n ELSE.S\n RTS\n ENDI\n ENDC", "6604 4E71 6002 4E75"}});
}

// The bytes are those of listings by EASy68K 5.16, or of its manual.
BOOST_AUTO_TEST_CASE(structured_control_makes_easy68ks_compares_and_branches) {
    check_bytes(
        {{" IF.W D0 <GT> #3 THEN\n MOVEQ #1,D1\n ELSE\n MOVEQ #2,D1\n ENDI", "B07C 0003 6F00 0008 7201 6000 0004 7202"},
         {" if #5 <lt> D1 then\n endi", "B27C 0005 6F00 0002"},
         {" IF.B D0 <LT> D1 OR.B D2 <GE> D3 THEN\n NOP\n ENDI", "B001 6D06 B403 6D00 0004 4E71"},
         {" IF D0 <NE> #0 AND D1 <HI> D2 THEN.L\n NOP\n ENDI", "B07C 0000 6700 000A B242 6300 0004 4E71"},
         {" WHILE.L (A0)+ <NE> (A1)+ DO.S\n NOP\n ENDW", "B388 6704 4E71 60F8"},
         {" WHILE <T> DO\n NOP\n ENDW", "4E71 60FC"},
         {" REPEAT\n ADDQ.W #1,D0\n UNTIL D0 <EQ> #10 DO", "5240 B07C 000A 66F8"},
         {" FOR D0 = #1 TO #10 DO\n NOP\n ENDF", "303C 0001 6000 0006 4E71 5240 B07C 000A 6FF6"},
         {" FOR.L D1 = #100 DOWNTO #0 BY #5 DO.S\n NOP\n ENDF", "7264 6004 4E71 5B81 B2BC 00000000 6CF4"},
         {" DBLOOP D6 = #4\n NOP\n UNLESS", "3C3C 0004 4E71 51CE FFFC"},
         {" DBLOOP D5 = #3\n NOP\n UNLESS.W D0 <EQ> D1", "3A3C 0003 4E71 B041 56CD FFFA"}});
}

BOOST_AUTO_TEST_CASE(a_source_reads_the_same_however_it_is_saved) {
    const std::string clean = "* title\nGO MOVE.B #1,D0 first\n DC.B 'caf\xE9',0,0 ; \x93quoted\x94\n BRA GO\n";
    const std::string wanted = "103C0001636166E9000060F4";
    const auto replaced = [&](char old, std::string_view by) {
        std::string text;
        for (const char each : clean)
            text += each == old ? by : std::string_view{&each, 1};
        return text;
    };
    for (const std::string& saved :
         {clean, replaced('\n', "\r\n"), replaced('\n', "\r"), replaced('\n', "\n \n\n"), replaced(' ', "\t"),
          replaced(' ', "\xC2\xA0"), replaced(' ', "\xA0"), replaced('O', "o"), "\xEF\xBB\xBF" + clean,
          clean + "\x1A junk", clean.substr(0, clean.size() - 1)})
        BOOST_TEST(hex_of(saved) == wanted, saved);
}

BOOST_AUTO_TEST_CASE(a_source_with_a_nul_in_it_is_not_taken_for_a_raw_image) {
    const finished_process result =
        run(run_command({make_file("a.x68", {" NOP\n NOP\n \0NOP\n", 16}), "--until", "1ms"}));
    BOOST_TEST((result.status == 125 && contains(result.errors, "a.x68:3: ")), result.errors);
}

BOOST_AUTO_TEST_CASE(includes_are_found_as_on_windows_and_a_run_keeps_them_to_its_folders) {
    std::filesystem::create_directories(scratch("Lib/Deep"));
    make_file("Lib/My Macros.inc", " INCLUDE deep\\DATA.x68\r\n");
    make_file("Lib/Deep/data.X68", " INCBIN 'bytes.bin'\n");
    make_file("bytes.bin", "\r\n\x1A");
    check_bytes({{" INCLUDE \"lib\\my macros.INC\"\n INCBIN 'C:\\Users\\me\\Bytes.bin'", "0D0A1A 0D0A1A"}});
    BOOST_TEST(hex_of(" INCLUDE data.x68\n", {.include_folders = {scratch("Lib/Deep")}}) == "0D0A1A");

    std::filesystem::create_symlink(scratch("bytes.bin"), scratch("Lib/link"));
    for (const char* name : {"../bytes.bin", "link"}) {
        const std::string source = make_file("Lib/main.x68", fmt::format(" SIMHALT\n INCBIN {}\n", name));
        BOOST_TEST(contains(run(run_command({source})).errors, "lies outside the source's folder"));
        BOOST_TEST(run(run_command({source, "-I", scratch("")})).status == 0);
        BOOST_TEST(run({built("bin/vp68k"), "asm", source}).status == 0);
    }
    BOOST_TEST(contains(hex_of(" INCBIN /dev/zero\n", {.includes_any_file = true}), "there is no file"));
}

BOOST_AUTO_TEST_SUITE_END()
