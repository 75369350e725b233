/* usage: hung_page read|write CALLS, as root
 * As nobody, makes CALLS requests at once whose memory does not answer until a line is typed.
 * Prints each result. Built as the Solaris dialect. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/vt.h>
#include <unistd.h>

#define PAGE 4096
#define NOBODY 65534

static int request;

static void *ask(void *page)
{
    puts(ioctl(0, request, page) == 0 ? "done" : errno == EAGAIN ? "EAGAIN" : strerror(errno));
    return NULL;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        errx(2, "usage: hung_page read|write CALLS");
    request = strcmp(argv[1], "read") == 0 ? VT_SETMODE : VT_GETMODE;
    setlinebuf(stdout);

    int faults = syscall(SYS_userfaultfd, O_CLOEXEC);
    void *page = mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    struct uffdio_api api = {.api = UFFD_API};
    struct uffdio_register watch = {{(unsigned long)page, PAGE}, UFFDIO_REGISTER_MODE_MISSING, 0};
    if (faults < 0 || ioctl(faults, UFFDIO_API, &api) || ioctl(faults, UFFDIO_REGISTER, &watch))
        err(1, "userfaultfd");
    if (setuid(NOBODY))
        err(1, "setuid");

    pthread_t thread;
    for (int calls = atoi(argv[2]); calls > 0; calls--)
        if (pthread_create(&thread, NULL, ask, page))
            errx(1, "no thread");
    getchar();
    /* The page now fills with zeros, which as a mode is VT_AUTO. */
    close(faults);
    pthread_exit(NULL);
}
