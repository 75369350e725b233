/* Takes control of switching on the node it is given, refuses one switch and grants the next. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/vt.h>

static void step(int result, const char *what)
{
	if (result < 0) {
		perror(what);
		exit(1);
	}
	printf("%s\n", what);
	fflush(stdout);
}

static void await(int number)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, number);
	sigwait(&set, &number);
}

int main(int argc, char **argv)
{
	struct vt_mode mode = { VT_PROCESS, 0, SIGUSR1, SIGUSR2, SIGUSR1 };
	int node = open(argv[argc - 1], O_RDWR);
	sigset_t both;

	sigemptyset(&both);
	sigaddset(&both, SIGUSR1);
	sigaddset(&both, SIGUSR2);
	sigprocmask(SIG_BLOCK, &both, NULL);

	step(node, "opened");
	step(ioctl(node, VT_SETMODE, &mode), "in control");
	await(SIGUSR1);
	step(ioctl(node, VT_RELDISP, VT_FALSE), "refused");
	await(SIGUSR1);
	step(ioctl(node, VT_RELDISP, VT_TRUE), "granted");
	await(SIGUSR2);
	step(ioctl(node, VT_RELDISP, VT_ACKACQ), "back again");
	return 0;
}
