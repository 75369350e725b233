/* Asks of the console what the X servers of SCO, UnixWare and Solaris ask at start-up, on a switch
 * and at exit. It refuses the first switch, grants the later ones, and ends on SIGTERM.
 *
 * Usage: x_server LOG [SCREEN]. With a screen's number it stays on its own terminal; without one
 * it finds a node. Each step is a line of LOG, and so is each scan code read. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#ifdef VTRING_SCO
#include <sys/console.h>
#include <sys/vtkd.h>
#else
#include <sys/kd.h>
#include <sys/vt.h>
#endif

#ifdef VTRING_SOLARIS
#define RELEASE_SIGNAL SIGUSR2
#else
#define RELEASE_SIGNAL SIGUSR1
#endif

#define MUST(call) must(call, #call)
#define ASK(request, argument) must(ioctl(console, request, argument), #request)

static int log_file, console, vt;
static volatile sig_atomic_t caught;

static int must(int result, const char *what)
{
	if (result < 0) {
		dprintf(log_file, "%s failed: %s\n", what, strerror(errno));
		exit(1);
	}
	return result;
}

static void open_node(const char *pattern, int number)
{
	char path[32];

	snprintf(path, sizeof path, pattern, number);
	console = MUST(open(path, O_RDWR | O_NDELAY));
	MUST(chown(path, getuid(), getgid()));
}

static void set_switching(int how)
{
	struct vt_mode mode;

	ASK(VT_GETMODE, &mode);
	mode.mode = how;
	mode.relsig = RELEASE_SIGNAL;
	mode.acqsig = SIGUSR1;
	ASK(VT_SETMODE, &mode);
}

#if defined VTRING_SCO

static keymap_t keymap;
static int video_mode, scan_code_flags, keyboard_mode;

static void take_keyboard(void)
{
	keymap_t without_locks;
	int untranslated;

	ASK(TCGETSC, &scan_code_flags);
	MUST(scan_code_flags & KB_ISSCANCODE ? 0 : -1);
	ASK(KDGKBMODE, &keyboard_mode);
	ASK(GIO_KEYMAP, &keymap);
	without_locks = keymap;
	for (int key = 0; key < keymap.n_keys; key++)
		for (int state = 0; state < NUM_STATES; state++) {
			unsigned char *action = &without_locks.key[key].map[state];

			if (IS_SPECIAL(keymap, key, state) && *action >= K_CLK && *action <= K_SLK)
				*action = K_NOP;
		}
	untranslated = scan_code_flags & ~KB_XSCANCODE;
	ASK(TCSETSC, &untranslated);
	ASK(KDSKBMODE, K_RAW);
	ASK(PIO_KEYMAP, &without_locks);
}

static void start(int screen)
{
	struct vid_info info = { .size = sizeof info };

	if (screen)
		console = MUST(open(ttyname(1), O_RDWR | O_NDELAY));
	else
		open_node("/dev/tty%02d", 7);
	ASK(CONS_GETINFO, &info);
	vt = info.m_num;
	ASK(VT_ACTIVATE, vt);
	video_mode = ASK(CONS_GET, 0L);
	set_switching(VT_PROCESS);
	ASK(KDSETMODE, KD_GRAPHICS);
	take_keyboard();
}

static void finish(void)
{
	ASK(TCSETSC, &scan_code_flags);
	ASK(KDSKBMODE, keyboard_mode);
	ASK(PIO_KEYMAP, &keymap);
	ASK(KDSETMODE, KD_TEXT0);
	ASK(MODESWITCH | video_mode, 0L);
	/* No switch is pending, so this fails here as it does on SCO. */
	ioctl(console, VT_RELDISP, VT_TRUE);
	set_switching(VT_AUTO);
}

#elif defined VTRING_UNIXWARE

static int keyboard_mode;

static void start(int screen)
{
	struct vt_stat state;

	if (screen) {
		ASK(VT_GETSTATE, &state);
		MUST(ASK(KIOCINFO, 0) == ('k' << 8 | 'd') ? 0 : -1);
		vt = screen - 1;
	} else {
		console = MUST(open("/dev/vtring/console", O_WRONLY));
		ASK(VT_OPENQRY, &vt);
		close(console);
		open_node("/dev/vt%02d", vt);
	}
	ASK(VT_ACTIVATE, vt);
	ASK(VT_WAITACTIVE, vt);
	set_switching(VT_PROCESS);
	ASK(KDSETMODE, KD_GRAPHICS);
	ASK(KDGKBMODE, &keyboard_mode);
	ASK(KDSKBMODE, K_RAW);
}

static void finish(void)
{
	ASK(KDSKBMODE, keyboard_mode);
	ASK(KDSETMODE, KD_TEXT);
	set_switching(VT_AUTO);
}

#else

static struct vt_stat first_state;

static void start(int screen)
{
	int enabled;

	if (!screen)
		console = MUST(open("/dev/vt/0", O_RDWR));
	ASK(VT_ENABLED, &enabled);
	MUST(enabled == 1 ? 0 : -1);
	ASK(VT_GETSTATE, &first_state);
	ASK(VT_OPENQRY, &vt);
	if (screen) {
		vt = screen;
	} else {
		close(console);
		open_node("/dev/vt/%d", vt);
	}
	ASK(VT_ACTIVATE, vt);
	ASK(VT_WAITACTIVE, vt);
	ASK(VT_SET_CONSUSER, 0);
	set_switching(VT_PROCESS);
	ASK(VT_SETDISPINFO, 0);
	ASK(KDSETMODE, KD_GRAPHICS);
}

static void finish(void)
{
	ASK(KDSETMODE, KD_TEXT);
	set_switching(VT_AUTO);
	ASK(VT_ACTIVATE, first_state.v_active);
}

#endif

static void note_signal(int number)
{
	caught = number;
}

/* Where one signal means both, it is known by which is due. */
static void answer_signal(void)
{
	static int away, has_refused;

	if (away) {
		ASK(VT_RELDISP, VT_ACKACQ);
		dprintf(log_file, "acquired\n");
		away = 0;
	} else {
		away = has_refused;
		ASK(VT_RELDISP, away);
		dprintf(log_file, away ? "released\n" : "refused\n");
		has_refused = 1;
	}
}

static void serve(const sigset_t *while_waiting)
{
	struct pollfd keyboard = { .fd = console, .events = POLLIN };
	unsigned char code;

	while (caught != SIGTERM) {
		caught = 0;
		if (ppoll(&keyboard, 1, NULL, while_waiting) > 0) {
			MUST(read(console, &code, 1) == 1 ? 0 : -1);
			dprintf(log_file, "key %02x\n", code);
		} else if (caught != SIGTERM) {
			answer_signal();
		}
	}
}

int main(int argc, char **argv)
{
	const int signals[] = { SIGUSR1, SIGUSR2, SIGTERM };
	struct termios cooked, raw;
	sigset_t held, unheld;

	if (argc < 2 || (log_file = open(argv[1], O_WRONLY | O_CREAT | O_TRUNC, 0644)) < 0)
		return 2;
	sigemptyset(&held);
	for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
		signal(signals[i], note_signal);
		sigaddset(&held, signals[i]);
	}
	sigprocmask(SIG_BLOCK, &held, &unheld);

	start(argc > 2 ? atoi(argv[2]) : 0);
	MUST(tcgetattr(console, &cooked));
	raw = cooked;
	cfmakeraw(&raw);
	MUST(tcsetattr(console, TCSANOW, &raw));
	dprintf(log_file, "pid %d vt %d\n", getpid(), vt);
	serve(&unheld);
	MUST(tcsetattr(console, TCSANOW, &cooked));
	finish();
	dprintf(log_file, "finished\n");
	return 0;
}
