/* Preloaded, this prints the stack of a thread that crashes, to show whose code it was in. */
#include <execinfo.h>
#include <signal.h>

static void print_stack(int number) {
    void *frames[64];
    backtrace_symbols_fd(frames, backtrace(frames, 64), 2);
    signal(number, SIG_DFL);
    raise(number);
}

__attribute__((constructor)) static void install(void) {
    /* The first call loads the unwinder, which a signal handler must not do. */
    void *frame;
    backtrace(&frame, 1);
    int fatal[] = {SIGSEGV, SIGABRT, SIGBUS, SIGILL, SIGFPE};
    for (int i = 0; i < 5; i++) signal(fatal[i], print_stack);
}
