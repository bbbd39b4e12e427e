#include "output_buffer.hpp"

#include <algorithm>
#include <utility>

namespace vp68k::detail {

void output_buffer::add(char byte) {
    if (text_.size() == 2 * limit_) {
        text_.erase(0, limit_);
        searched_ = 0;
    }
    text_ += byte;
}

bool output_buffer::take_through(std::string_view wanted) {
    const std::size_t found = text_.find(wanted, searched_);
    searched_ = found != std::string::npos ? 0 : text_.size() - std::min(text_.size(), wanted.size());
    if (found != std::string::npos)
        text_.erase(0, found + wanted.size());
    return found != std::string::npos;
}

std::string output_buffer::take() {
    searched_ = 0;
    return std::exchange(text_, {});
}

} // namespace vp68k::detail
