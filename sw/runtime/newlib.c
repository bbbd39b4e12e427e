/* What newlib needs of a board: the console as its three streams, a heap, and the time. */

#include "board.h"
#include "console.h"
#include "runtime.h"

#include <errno.h>
#include <sys/stat.h>
#include <sys/times.h>
#include <time.h>

/* Newlib calls them by either name, depending on how it was configured. */
#define ALSO_WITH_UNDERSCORE(name) extern __typeof__(name) _##name __attribute__((alias(#name)))

extern char __bss_end[], __stack_limit[];
extern void (*const __init_array_start[])(void);
extern void (*const __init_array_end[])(void);
int main(void);
_Noreturn void _exit(int status); /* NOLINT(readability-identifier-naming) */

_Noreturn void run_with_newlib(void) {
    console_start();
    for (void (*const* constructor)(void) = __init_array_start; constructor != __init_array_end; ++constructor)
        (*constructor)();
    exit(main());
}

static int fail(int cause) {
    errno = cause;
    return -1;
}

int write(int file, const char* bytes, size_t count) {
    if (file != 1 && file != 2)
        return fail(EBADF);
    for (size_t index = 0; index < count; ++index) {
        if (bytes[index] == '\n')
            print_char('\r');
        print_char(bytes[index]);
    }
    return (int)count;
}

int read(int file, char* bytes, size_t room) {
    static char line[256];
    static size_t length;
    static size_t given;
    if (file != 0)
        return fail(EBADF);
    if (given == length) {
        length = read_line(line, sizeof line);
        line[length++] = '\n';
        given = 0;
    }
    const size_t count = room < length - given ? room : length - given;
    memcpy(bytes, line + given, count);
    given += count;
    return (int)count;
}

void* sbrk(ptrdiff_t more) {
    static char* end = __bss_end;
    if (more > __stack_limit - end)
        return (void*)fail(ENOMEM);
    end += more;
    return end - more;
}

/* The board's count wraps after nine minutes, so a program has to ask at least that often. */
clock_t times(struct tms* used) {
    static uint64_t clocks;
    clocks += CONTROL_CLOCKS - (uint32_t)clocks;
    *used = (struct tms){.tms_utime = (clock_t)(clocks * CLOCKS_PER_SEC / CPU_HZ)};
    return used->tms_utime;
}

int isatty(int file) {
    return file <= 2;
}

int fstat(int fd, struct stat* sbuf) {
    *sbuf = (struct stat){.st_mode = S_IFCHR};
    return fd <= 2 ? 0 : fail(EBADF);
}

int open(const char* path, int flags, ...) {
    (void)path, (void)flags;
    return fail(ENOENT);
}

int close(int file) {
    return file <= 2 ? 0 : fail(EBADF);
}

long lseek(int file, long offset, int whence) {
    (void)file, (void)offset, (void)whence;
    return fail(ESPIPE);
}

int getpid(void) {
    return 1;
}

/* For abort() and a failed assert(). The status is the one that a shell would give. */
int kill(int process, int signal) {
    (void)process;
    _exit(128 + signal);
}

ALSO_WITH_UNDERSCORE(write);
ALSO_WITH_UNDERSCORE(read);
ALSO_WITH_UNDERSCORE(sbrk);
ALSO_WITH_UNDERSCORE(times);
ALSO_WITH_UNDERSCORE(isatty);
ALSO_WITH_UNDERSCORE(fstat);
ALSO_WITH_UNDERSCORE(open);
ALSO_WITH_UNDERSCORE(close);
ALSO_WITH_UNDERSCORE(lseek);
ALSO_WITH_UNDERSCORE(getpid);
ALSO_WITH_UNDERSCORE(kill);
