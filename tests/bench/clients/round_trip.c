/* usage: round_trip KDGETMODE|TIOCGWINSZ
 * Prints the mean seconds of that ioctl on standard input, over a second of them. */
#include <err.h>
#include <linux/kd.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "clock.h"

/* Reading the clock costs as much as the kernel's ioctl, so it is done seldom. */
#define BATCH 500

int main(int argc, char **argv)
{
    struct winsize answer;
    long calls = 0;

    if (argc != 2)
        errx(2, "usage: round_trip KDGETMODE|TIOCGWINSZ");
    unsigned long request = strcmp(argv[1], "KDGETMODE") == 0 ? KDGETMODE : TIOCGWINSZ;

    double start = seconds();
    for (; seconds() - start < 1; calls += BATCH)
        for (int i = 0; i < BATCH; i++)
            if (ioctl(STDIN_FILENO, request, &answer) < 0)
                err(1, "%s", argv[1]);
    printf("%g\n", (seconds() - start) / calls);
    return 0;
}
