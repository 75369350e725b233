/* usage: hung_file size|request|pipe|exec|redirect|events FILE
 * Prints "ready" and waits for SIGUSR1, by when FILE's file system has stopped answering. Then it
 * hangs in one of these ways, and prints "done" if that ends. Built as the Solaris dialect. */
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/strredir.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <sys/vt.h>
#include <unistd.h>
#include <vtring/events.h>

static void *page;
static int ends[2];

static void await_signal(void)
{
    sigset_t go;
    sigemptyset(&go);
    sigaddset(&go, SIGUSR1);
    sigprocmask(SIG_BLOCK, &go, NULL);
    puts("ready");
    fflush(stdout);
    sigwaitinfo(&go, NULL);
}

static void *write_pipe(void *unused)
{
    return write(ends[1], page, 1) == 1 ? NULL : "write";
}

/* Leaves the only read end of the pipe unread in a connection. The daemon stops reading requests
 * when its replies are not read, and a reply is far longer than its request. */
static void pass_read_end(void)
{
    static const char request[] = "{\"request\":\"list\"}\n";
    struct sockaddr_un address = {AF_UNIX, "/run/vtring/control"};
    int daemon = socket(AF_UNIX, SOCK_STREAM, 0);
    if (connect(daemon, (struct sockaddr *)&address, sizeof address))
        err(1, "connect");
    static char requests[3000 * (sizeof request - 1)];
    for (size_t at = 0; at < sizeof requests; at += sizeof request - 1)
        memcpy(requests + at, request, sizeof request - 1);
    if (write(daemon, requests, sizeof requests) != sizeof requests)
        err(1, "requests");

    union {
        struct cmsghdr header;
        char room[CMSG_SPACE(sizeof(int))];
    } rights = {{CMSG_LEN(sizeof(int)), SOL_SOCKET, SCM_RIGHTS}};
    memcpy(CMSG_DATA(&rights.header), &ends[0], sizeof(int));
    struct iovec byte = {"\n", 1};
    struct msghdr message = {NULL, 0, &byte, 1, &rights, sizeof rights, 0};
    if (sendmsg(daemon, &message, 0) != 1 || close(ends[0]))
        err(1, "passing");
}

static int read_page(void *memory)
{
    char byte;
    return pread(*(int *)memory, &byte, 1, (off_t)page) != 1;
}

static int protect_page(void *unused)
{
    return mprotect(page, 1, PROT_READ) != 0;
}

/* Starts a process that shares this one's memory, and returns when it sleeps in that call. */
static void start_sharer(int (*work)(void *), void *argument, long call, char *stack_top)
{
    char path[40], text[8] = "";
    sprintf(path, "/proc/%d/syscall", clone(work, stack_top, CLONE_VM, argument));
    int status = open(path, O_RDONLY | O_CLOEXEC);
    while (atoi(text) != call)
        if (pread(status, text, sizeof text - 1, 0) < 0)
            err(1, "%s", path);
}

/* execve locks the process, and then waits for its memory, which two others keep locked. */
static void exec_reader(void)
{
    static char stacks[2][16384];
    int memory = open("/proc/self/mem", O_RDONLY | O_CLOEXEC);
    await_signal();
    dup2(ends[0], 0);
    start_sharer(read_page, &memory, SYS_pread64, stacks[0] + sizeof stacks[0]);
    start_sharer(protect_page, NULL, SYS_mprotect, stacks[1] + sizeof stacks[1]);
    execl("/bin/sh", "sh", "-c", "head -c 8 | cat -v; echo done; sleep inf", NULL);
    err(1, "exec");
}

int main(int argc, char **argv)
{
    if (argc != 3)
        errx(2, "usage: hung_file size|request|pipe|exec|redirect|events FILE");
    const char *way = argv[1];
    /* No other page may fault while the memory is locked. */
    if (mlockall(MCL_CURRENT))
        err(1, "mlockall");
    page = mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_PRIVATE, open(argv[2], O_RDONLY), 0);
    if (page == MAP_FAILED)
        err(1, "%s", argv[2]);

    if (!strcmp(way, "exec")) {
        exec_reader();
    } else if (!strcmp(way, "redirect")) {
        if (pipe(ends) || ioctl(open("/dev/wscons", O_RDWR), SRIOCSREDIR, ends[1]))
            err(1, "redirecting");
        exec_reader();
    } else if (!strcmp(way, "events")) {
        if (socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) ||
            ioctl(0, VTRING_EVENTS, &(struct vtring_event_request){ends[1], 4}))
            err(1, "events");
        exec_reader();
    } else if (!strcmp(way, "pipe")) {
        pthread_t writer;
        if (pipe(ends))
            err(1, "pipe");
        pass_read_end();
        await_signal();
        if (pthread_create(&writer, NULL, write_pipe, NULL) || pthread_join(writer, NULL))
            errx(1, "no thread");
    } else {
        await_signal();
        if (ioctl(0, strcmp(way, "size") ? VT_GETMODE : TIOCGWINSZ, page))
            warn("%s", way);
    }
    puts("done");
    pause();
}
