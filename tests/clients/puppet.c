/* Makes the system calls that a test asks for, so that tests can be written in Python and still
 * come from a 32-bit, static or setuid process on a screen. tests/rig/puppet.py is the other end.
 *
 * DIRECTORY/command holds "SERIAL CALL A B C\n" and the bytes to put at ARENA. DIRECTORY/reply
 * then holds "SERIAL\n" during the call, and after it "SERIAL RESULT ERRNO SIGNAL...\n" and those
 * bytes as they have become. */
#define _GNU_SOURCE
#include <err.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define ARENA ((char *)0x10000000)
#define ARENA_SIZE 0x40000
#define MAX_SIGNALS 64
#define CALL(name) { #name, SYS_##name }

static const struct {
	const char *name;
	long number;
} calls[] = {
	CALL(open), CALL(close), CALL(read), CALL(write), CALL(ioctl), CALL(poll), CALL(fcntl),
	CALL(pipe), CALL(setsid), CALL(setuid), CALL(geteuid), CALL(getpid), CALL(mprotect), CALL(exit),
};

static volatile sig_atomic_t signals[MAX_SIGNALS], signal_count;

static void note_signal(int number)
{
	if (signal_count < MAX_SIGNALS)
		signals[signal_count++] = number;
}

/* SIGUSR2 restarts the call that it interrupts; the others make it fail. */
static void catch_signals(void)
{
	const int caught[] = { SIGHUP, SIGINT, SIGQUIT, SIGUSR1, SIGUSR2, SIGIO, SIGWINCH, SIGURG };

	for (size_t i = 0; i < sizeof caught / sizeof *caught; i++) {
		struct sigaction action = { .sa_handler = note_signal };

		action.sa_flags = caught[i] == SIGUSR2 ? SA_RESTART : 0;
		sigfillset(&action.sa_mask);
		sigaction(caught[i], &action, NULL);
	}
}

static long call_number(const char *name)
{
	for (size_t i = 0; i < sizeof calls / sizeof *calls; i++)
		if (!strcmp(name, calls[i].name))
			return calls[i].number;
	errx(1, "no call %s", name);
}

static FILE *start_reply(int serial)
{
	FILE *reply = fopen("draft", "w");

	if (!reply)
		err(1, "draft");
	fprintf(reply, "%d", serial);
	return reply;
}

static void send_reply(FILE *reply, size_t size)
{
	fputc('\n', reply);
	fwrite(ARENA, 1, size, reply);
	if (fclose(reply) || rename("draft", "reply"))
		err(1, "reply");
}

static void answer(int serial, long result, int error, size_t size)
{
	FILE *reply = start_reply(serial);

	fprintf(reply, " %ld %d", result, result == -1 ? error : 0);
	for (int i = 0; i < signal_count; i++)
		fprintf(reply, " %d", signals[i]);
	send_reply(reply, size);
}

static void obey(void)
{
	FILE *command = fopen("command", "r");
	long long a, b, c;
	char name[16];
	int serial;

	if (!command || fscanf(command, "%d %15s %lld %lld %lld%*c", &serial, name, &a, &b, &c) != 5)
		errx(1, "bad command");
	size_t size = fread(ARENA, 1, ARENA_SIZE, command);
	fclose(command);
	send_reply(start_reply(serial), 0);
	long result = syscall(call_number(name), (long)a, (long)b, (long)c);
	answer(serial, result, errno, size);
}

int main(int argc, char **argv)
{
	int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, watch = inotify_init();
	union {
		struct inotify_event event;
		char room[sizeof(struct inotify_event) + 16];
	} buffer;

	if (argc != 2)
		errx(2, "usage: puppet DIRECTORY");
	if (chdir(argv[1]) || inotify_add_watch(watch, ".", IN_CLOSE_WRITE) < 0)
		err(1, "%s", argv[1]);
	if (mmap(ARENA, ARENA_SIZE, PROT_READ | PROT_WRITE, flags, -1, 0) != ARENA)
		err(1, "arena");
	catch_signals();
	answer(0, getpid(), 0, 0);
	for (;;) {
		/* Asked for each time, because a change of user cancels it. */
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		if (read(watch, &buffer, sizeof buffer) <= 0)
			continue;
		if (buffer.event.mask & IN_IGNORED)
			return 0;
		if (!strcmp(buffer.event.name, "command"))
			obey();
	}
}
