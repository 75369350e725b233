/* usage: discard COMMAND...
 * Runs COMMAND on a pty whose reader throws everything away: the limit for any terminal. */
#include <err.h>
#include <pty.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    static char block[64 * 1024];
    int master, status;

    if (argc < 2)
        errx(2, "usage: discard COMMAND...");
    switch (forkpty(&master, NULL, NULL, NULL)) {
    case -1:
        err(1, "forkpty");
    case 0:
        execvp(argv[1], argv + 1);
        err(127, "%s", argv[1]);
    }
    while (read(master, block, sizeof block) > 0)
        ;
    return wait(&status) < 0 || status != 0;
}
