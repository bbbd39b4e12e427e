#include "formats.hpp"

#include <vp68k/platform/input_error.hpp>
#include <vp68k/platform/quantity.hpp>

#include <fmt/format.h>
#include <gelf.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <set>
#include <utility>

namespace vp68k::detail {
namespace {

constexpr GElf_Word coldfire_isa_bits = 0x0F;
constexpr std::size_t most_segments = 1024;

std::string machine_name(unsigned machine) {
    switch (machine) {
    case EM_386: return "x86";
    case EM_X86_64: return "x86-64";
    case EM_ARM: return "ARM";
    case EM_AARCH64: return "AArch64";
    case EM_RISCV: return "RISC-V";
    default: return fmt::format("machine {}", machine);
    }
}

class elf_reader {
public:
    elf_reader(image& into, std::string_view content, elf_use use)
        : into_{into}, content_{into.elf_file = content}, use_{use} {
        elf_version(EV_CURRENT);
        elf_.reset(elf_memory(content_.data(), content_.size()));
        if (!elf_ || gelf_getehdr(elf_.get(), &header_) == nullptr)
            refuse_as_damaged();
    }

    void read() {
        check_header();
        read_segments();
        if (header_.e_shnum == 0)
            for (const GElf_Phdr& segment : segments_)
                add(segment.p_paddr, segment.p_offset, segment.p_filesz);
        else
            read_sections();
        adopt_absolute_labels();
        if (header_.e_entry != 0)
            into_.entry = static_cast<std::uint32_t>(header_.e_entry);
    }

private:
    [[noreturn]] void refuse(std::string_view problem) const { throw input_error{into_.place(0), problem}; }
    [[noreturn]] void refuse_as_damaged() const {
        refuse("this ELF file is cut off or damaged; build or copy it again");
    }

    void check_range(std::uint64_t offset, std::uint64_t size) const {
        if (offset > content_.size() || size > content_.size() - offset)
            refuse_as_damaged();
    }

    void check_header() const {
        const bool coldfire = header_.e_machine == EM_68K && (header_.e_flags & coldfire_isa_bits) != 0;
        if (header_.e_machine != EM_68K || coldfire)
            refuse(fmt::format(
                "this ELF file is for the wrong architecture, {}; build it with an m68k compiler and -m68000",
                coldfire ? "ColdFire" : machine_name(header_.e_machine)));
        if (header_.e_ident[EI_CLASS] != ELFCLASS32 || header_.e_ident[EI_DATA] != ELFDATA2MSB)
            refuse_as_damaged();
        if (header_.e_type != ET_EXEC && (header_.e_type != ET_REL || use_ != elf_use::symbols))
            refuse("this ELF file is an object or a library, not a program; link it, with -static");
        check_range(header_.e_phoff, std::uint64_t{header_.e_phnum} * sizeof(Elf32_Phdr));
        check_range(header_.e_shoff, std::uint64_t{header_.e_shnum} * sizeof(Elf32_Shdr));
    }

    void check_count(std::size_t count, std::size_t limit, std::string_view things) const {
        if (count > limit)
            refuse(fmt::format("this ELF file has {} {}, and the limit is {}; strip it, or convert it to S-records",
                               count, things, limit));
    }

    void read_segments() {
        check_count(header_.e_phnum, most_segments, "segments");
        for (int index = 0; index < header_.e_phnum; ++index) {
            GElf_Phdr segment;
            if (gelf_getphdr(elf_.get(), index, &segment) == nullptr)
                refuse_as_damaged();
            if (segment.p_type == PT_LOAD)
                segments_.push_back(segment);
        }
    }

    void add(std::uint64_t address, std::uint64_t offset, std::uint64_t size) {
        check_range(offset, size);
        if (into_.content.size() + size > address_space_of_68000)
            refuse("this ELF file loads more than the 16 MiB that an image may have; check the linker script");
        into_.add(address, {reinterpret_cast<const std::uint8_t*>(content_.data()) + offset, size});
    }

    /// Sections rather than whole segments, because the linker puts the file's own headers into the first segment.
    void read_sections() {
        for (Elf_Scn* each = elf_nextscn(elf_.get(), nullptr); each != nullptr; each = elf_nextscn(elf_.get(), each)) {
            GElf_Shdr section;
            if (gelf_getshdr(each, &section) == nullptr)
                refuse_as_damaged();
            if (section.sh_type == SHT_SYMTAB)
                read_symbols(each, section);
            if ((section.sh_flags & SHF_ALLOC) == 0 || section.sh_type == SHT_NOTE || section.sh_size == 0)
                continue;
            const std::string name = name_at(header_.e_shstrndx, section.sh_name);
            if (header_.e_type == ET_REL)
                section.sh_addr = origin_in_name(name);
            into_.sections.push_back({name, static_cast<bus_address>(section.sh_addr),
                                      static_cast<std::uint32_t>(section.sh_size),
                                      (section.sh_flags & SHF_EXECINSTR) != 0});
            if (section.sh_type == SHT_NOBITS)
                continue;
            const auto segment = std::find_if(segments_.begin(), segments_.end(), [&](const GElf_Phdr& holder) {
                return section.sh_offset >= holder.p_offset && section.sh_offset - holder.p_offset < holder.p_filesz;
            });
            if ((section.sh_flags & SHF_EXECINSTR) != 0)
                into_.code.push_back({static_cast<bus_address>(section.sh_addr), into_.chunks.size()});
            add(segment != segments_.end() ? segment->p_paddr + section.sh_offset - segment->p_offset : section.sh_addr,
                section.sh_offset, section.sh_size);
        }
    }

    /// vasm names a section under ORG `org0001:1000`, or in older versions `seg1000`.
    [[nodiscard]] std::uint32_t origin_in_name(const std::string& name) const {
        const std::size_t first = name.starts_with("org") ? name.find(':') + 1 : name.starts_with("seg") ? 3 : 0;
        const auto origin = first != 0 ? parse_number('$' + name.substr(first)) : std::nullopt;
        if (!origin)
            refuse("this ELF file is an object whose addresses are not yet known; link it, with -static");
        return static_cast<std::uint32_t>(*origin);
    }

    /// Under ORG, some assemblers make every label an absolute symbol. Elsewhere those are constants.
    void adopt_absolute_labels() {
        using enum image::symbol::kind;
        std::vector<image::section> homes = into_.sections;
        std::ranges::sort(homes, {}, &image::section::address);
        const auto home_of = [&](const image::symbol& each) {
            const auto after = std::ranges::upper_bound(homes, each.address, {}, &image::section::address);
            return after != homes.begin() && each.address - std::prev(after)->address < std::prev(after)->size
                       ? &*std::prev(after)
                       : nullptr;
        };
        std::set<const image::section*> labelled{nullptr};
        for (const image::symbol& each : into_.symbols)
            if (each.what != constant && !each.name.starts_with('_')) // a linker adds some of its own
                labelled.insert(home_of(each));
        for (image::symbol& each : into_.symbols)
            if (each.what == constant && !labelled.contains(home_of(each)))
                each.what = label;
    }

    [[nodiscard]] std::string name_at(std::size_t table, std::size_t offset) const {
        constexpr std::size_t longest_name = 256;
        const char* name = elf_strptr(elf_.get(), table, offset);
        return name != nullptr ? std::string{name, strnlen(name, longest_name)} : "";
    }

    void read_symbols(Elf_Scn* table, const GElf_Shdr& section) {
        using enum image::symbol::kind;
        constexpr std::array kinds{label, object, function}; // by their STT numbers
        check_count(section.sh_size / sizeof(Elf32_Sym), most_symbols, "symbols");
        Elf_Data* data = !std::exchange(has_read_symbols_, true) ? elf_getdata(table, nullptr) : nullptr;
        GElf_Sym symbol;
        for (int index = 0; data != nullptr && gelf_getsym(data, index, &symbol) != nullptr; ++index) {
            const std::string name = name_at(section.sh_link, symbol.st_name);
            const std::size_t type = GELF_ST_TYPE(symbol.st_info);
            if (type < kinds.size() && symbol.st_shndx != SHN_UNDEF && !name.empty())
                into_.symbols.push_back({name, static_cast<bus_address>(symbol.st_value),
                                         static_cast<std::uint32_t>(symbol.st_size),
                                         symbol.st_shndx < SHN_LORESERVE ? kinds[type] : constant,
                                         GELF_ST_BIND(symbol.st_info) == STB_WEAK});
        }
    }

    image& into_;
    std::string& content_; ///< a copy, because libelf wants to write to it
    elf_use use_;
    std::unique_ptr<Elf, decltype(&elf_end)> elf_{nullptr, &elf_end};
    GElf_Ehdr header_{};
    std::vector<GElf_Phdr> segments_;
    bool has_read_symbols_ = false;
};

} // namespace

void read_elf(image& into, std::string_view content, elf_use use) {
    elf_reader{into, content, use}.read();
}

} // namespace vp68k::detail
