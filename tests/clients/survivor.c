/* Programs that have to outlive the daemon. Each works on standard input and reports on standard
 * output. Built as the Solaris dialect. */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/kd.h>
#include <sys/vt.h>
#include <unistd.h>

static void must(int succeeded, const char *what)
{
    if (!succeeded) {
        printf("%s failed: %s\n", what, strerror(errno));
        exit(1);
    }
}

/* Refuses the first switch and grants the second. */
static void own(void)
{
    struct vt_mode mode = {VT_PROCESS, 0, SIGUSR1, SIGUSR2, 0};
    sigset_t release;
    int answer, signal_number;

    sigemptyset(&release);
    sigaddset(&release, SIGUSR1);
    sigprocmask(SIG_BLOCK, &release, NULL);
    signal(SIGUSR2, SIG_IGN);
    must(ioctl(0, VT_SETMODE, &mode) == 0, "VT_SETMODE");
    puts("ready");
    for (answer = 0; answer < 2; answer++) {
        sigwait(&release, &signal_number);
        must(ioctl(0, VT_RELDISP, answer) == 0, "VT_RELDISP");
    }
}

/* Whatever a call has reported as set must read back, until standard input has a line. */
static void set_and_check(void)
{
    struct pollfd input = {0, POLLIN, 0};
    struct vt_mode set = {VT_AUTO, 0, SIGUSR1, SIGUSR1, 0}, got;
    unsigned round;

    puts("ready");
    for (round = 0; poll(&input, 1, 0) == 0; round++) {
        set.relsig = 20 + round % 40;
        must(ioctl(0, VT_SETMODE, &set) == 0, "VT_SETMODE");
        must(ioctl(0, VT_GETMODE, &got) == 0, "VT_GETMODE");
        must(got.relsig == set.relsig, "reading back");
    }
}

int main(int argc, char **argv)
{
    struct pollfd input = {0, POLLIN, 0};

    setvbuf(stdout, NULL, _IOLBF, 0);
    must(argc > 1, "the command line");
    if (strcmp(argv[1], "own") == 0) {
        own();
    } else if (strcmp(argv[1], "set") == 0) {
        set_and_check();
    } else if (strcmp(argv[1], "poll") == 0) {
        puts("ready");
        must(poll(&input, 1, -1) == 1 && input.revents == POLLIN, "poll");
    } else {
        puts("ready");
        must(ioctl(0, VT_WAITACTIVE, atoi(argv[1])) == 0, "VT_WAITACTIVE");
    }
    puts("done");
    return 0;
}
