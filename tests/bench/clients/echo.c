/* Shows each key in the first column, with the terminal's own echo off. */
#include <err.h>
#include <termios.h>
#include <unistd.h>

int main(void)
{
    struct termios modes;
    char line[] = "\r?";

    if (tcgetattr(STDIN_FILENO, &modes) < 0)
        err(1, "tcgetattr");
    cfmakeraw(&modes);
    if (tcsetattr(STDIN_FILENO, TCSANOW, &modes) < 0)
        err(1, "tcsetattr");
    do {
        if (write(STDOUT_FILENO, line, 2) != 2)
            err(1, "write");
    } while (read(STDIN_FILENO, &line[1], 1) == 1);
    return 0;
}
