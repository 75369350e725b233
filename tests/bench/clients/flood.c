/* usage: flood STREAM LOG
 * Copies STREAM to the terminal as cat does, and adds "ROWSxCOLUMNS SECONDS" to LOG. */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "clock.h"

int main(int argc, char **argv)
{
    static char block[128 * 1024];
    struct winsize size;
    ssize_t count;

    if (argc != 3)
        errx(2, "usage: flood STREAM LOG");
    int stream = open(argv[1], O_RDONLY);
    FILE *log = fopen(argv[2], "a");
    if (stream < 0 || !log || ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) < 0)
        err(1, "cannot start");

    double start = seconds();
    while ((count = read(stream, block, sizeof block)) > 0)
        if (write(STDOUT_FILENO, block, count) != count)
            err(1, "write");
    fprintf(log, "%dx%d %f\n", size.ws_row, size.ws_col, seconds() - start);
    return count < 0 || fclose(log) != 0;
}
