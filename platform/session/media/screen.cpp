#include "screen.hpp"

#include "font.hpp"

#include <vp68k/peripherals/mc6845.hpp>

#define STB_IMAGE_WRITE_STATIC
#ifndef __clang_analyzer__ // which would go through its code too
#define STB_IMAGE_WRITE_IMPLEMENTATION
#endif
#include <stb/stb_image_write.h>

#include <bit>

namespace vp68k::detail {
namespace {

constexpr unsigned cell_width = 8;

std::uint8_t dots_of(memory* font, std::uint8_t code, unsigned line, unsigned lines) {
    if (font != nullptr)
        return font->bytes()[(code * std::bit_ceil(lines) + line) % font->size()];
    // Ours is doubled in a cell that has room for that, and bit 7 inverts it.
    const unsigned scale = std::max(lines / font_height, 1U);
    const unsigned top = lines > scale * font_height ? (lines - scale * font_height) / 2 : 0;
    const unsigned dots = line < top ? 0 : font_dots(static_cast<char>(code & 0x7FU), (line - top) / scale);
    return static_cast<std::uint8_t>(code < 0x80 ? dots : ~dots);
}

/// A first line below the last splits it in two.
bool is_in_cursor(const mc6845::picture& shown, unsigned line) {
    const bool after_first = line >= shown.cursor_first_line;
    const bool before_last = line <= shown.cursor_last_line;
    return shown.cursor_first_line <= shown.cursor_last_line ? after_first && before_last : after_first || before_last;
}

} // namespace

std::string picture_of(const board::fitted_device& controller) {
    const mc6845::picture shown = dynamic_cast<mc6845&>(*controller.model).picture_now();
    const std::span<const std::uint8_t> characters = controller.named_memories.at("characters")->bytes();
    memory* font = controller.named_memories.contains("font") ? controller.named_memories.at("font") : nullptr;
    const std::size_t width = std::max(shown.columns * cell_width, 1U);
    const std::size_t height = std::max(shown.rows * shown.lines_per_row, 1U);
    std::vector<std::uint8_t> pixels(width * height);
    for (unsigned y = 0; y < shown.rows * shown.lines_per_row; ++y) {
        for (unsigned x = 0; x < shown.columns * cell_width; ++x) {
            const unsigned line = y % shown.lines_per_row;
            const unsigned address = (shown.start_address + y / shown.lines_per_row * shown.columns + x / cell_width) %
                                     mc6845::address_count;
            const unsigned dots = dots_of(font, characters[address % characters.size()], line, shown.lines_per_row);
            const bool is_cursor = address == shown.cursor_address && is_in_cursor(shown, line);
            pixels[y * width + x] = ((dots << x % cell_width & 0x80U) != 0) != is_cursor ? 0xFF : 0;
        }
    }
    std::string png;
    const auto append = [](void* to, void* bytes, int count) {
        static_cast<std::string*>(to)->append(static_cast<const char*>(bytes), static_cast<std::size_t>(count));
    };
    stbi_write_png_to_func(append, &png, static_cast<int>(width), static_cast<int>(height), 1, pixels.data(), 0);
    return png;
}

} // namespace vp68k::detail
