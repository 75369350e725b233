/* Appends raw input to a file. Given a second argument, it keeps its screen scrolling too. */
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <termios.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	struct pollfd input = { 0, POLLIN, 0 };
	struct termios raw;
	char keys[256];
	int file, line = 0;
	ssize_t count;

	tcgetattr(0, &raw);
	cfmakeraw(&raw);
	tcsetattr(0, TCSANOW, &raw);
	file = open(argv[1], O_WRONLY | O_CREAT | O_APPEND, 0644);
	for (;;) {
		if (poll(&input, 1, argc > 2 ? 50 : -1) > 0) {
			count = read(0, keys, sizeof keys);
			if (count <= 0 || write(file, keys, count) != count)
				return 1;
		} else {
			line++;
			printf("\033[3%dm%070d\r\n", line % 8, line);
		}
	}
}
