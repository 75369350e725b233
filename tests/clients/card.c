/* Uses a display card as a file of commands says, and writes one line of answer for each.
 *
 *   card COMMANDS ANSWERS
 *
 * Numbers are in C's notation, and bytes are in hexadecimal. A failure is answered with its errno's
 * name. Requests go to standard input until "open".
 */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/io.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <sys/ws/ws.h>
#include <sys/xque.h>

#define NAMED(request) {#request, request}
#define COUNT(array) (sizeof(array) / sizeof *(array))

static const struct {
	const char *name;
	unsigned long number;
} requests[] = {
	NAMED(CONS_CURRENT), NAMED(SWAPMONO), NAMED(SWAPCGA), NAMED(SWAPEGA), NAMED(SWAPVGA),
	NAMED(SWAPPGA), NAMED(CONS_GET), NAMED(MCA_GET), NAMED(CGA_GET), NAMED(EGA_GET),
	NAMED(VGA_GET), NAMED(PGA_GET), NAMED(CONSIO), NAMED(MCAIO), NAMED(CGAIO), NAMED(EGAIO),
	NAMED(VGAIO), NAMED(PGAIO), NAMED(MAPCONS), NAMED(MAPMONO), NAMED(MAPCGA), NAMED(MAPEGA),
	NAMED(MAPVGA), NAMED(MAPPGA), NAMED(KDADDIO), NAMED(KDDELIO), NAMED(KDENABIO),
	NAMED(KDDISABIO), NAMED(EGA_IOPRIVL), NAMED(VGA_IOPRIVL), NAMED(KDUNMAPDISP),
	NAMED(KDSETMODE), NAMED(KDQUEMODE), NAMED(KIOCSOUND),
#ifdef VTRING_SCO
	NAMED(MAPPGA1K),
#endif
};

static int fd;
static FILE *answers;
static volatile unsigned char *memory;
static xqEventQueue *queue;
static volatile sig_atomic_t queue_signals, resizes;

static char *word(void)
{
	return strtok(NULL, " \n");
}

static unsigned long number(void)
{
	const char *text = word();
	return text ? strtoul(text, NULL, 0) : 0;
}

static unsigned long request(void)
{
	const char *name = word();
	for (size_t i = 0; i < COUNT(requests); i++)
		if (!strcmp(name, requests[i].name))
			return requests[i].number;
	return strtoul(name, NULL, 0);
}

static size_t take_bytes(unsigned char *bytes)
{
	const char *text = word();
	size_t count = strlen(text) / 2;
	for (size_t i = 0; i < count; i++)
		bytes[i] = strtoul((char[]){text[2 * i], text[2 * i + 1], 0}, NULL, 16);
	return count;
}

static int failed(long result)
{
	if (result == -1)
		fputs(strerrorname_np(errno), answers);
	return result == -1;
}

static void answer(long result)
{
	if (!failed(result))
		fprintf(answers, "%ld", result);
}

static void do_open(void)
{
	int opened = open(word(), O_RDWR);
	if (!failed(opened))
		fd = opened;
}

static void do_ioctl(void)
{
	unsigned long which = request();
	answer(ioctl(fd, which, number()));
}

static void do_mode(void)
{
	answer(ioctl(fd, MODESWITCH | number(), 0));
}

static void do_kdmode(void)
{
	int mode = 0;
	if (!failed(ioctl(fd, KDGETMODE, &mode)))
		answer(mode);
}

static void do_map(void)
{
	int address = ioctl(fd, request(), 0);
	if (!failed(address))
		memory = (unsigned char *)(long)address;
}

static void do_mapclass(void)
{
#ifdef VTRING_SCO
	int address = ioctl(fd, MAP_CLASS, word());
#else
	int address = ioctl(fd, SCO_MAP_CLASS, word());
#endif
	if (!failed(address))
		memory = (unsigned char *)(long)address;
}

/* mapdisp PHYSICAL LENGTH PORTS [MISALIGNMENT] */
static void do_mapdisp(void)
{
	struct kd_memloc place;
	place.physaddr = (char *)number();
	place.length = number();
	place.ioflg = number();
	place.vaddr = (char *)aligned_alloc(4096, 0x21000) + number();
	if (!failed(ioctl(fd, KDMAPDISP, &place)))
		memory = (unsigned char *)place.vaddr;
}

static void map_device(int device, unsigned long physical, size_t length)
{
	void *address = mmap(NULL, length, PROT_READ | PROT_WRITE, MAP_SHARED, device, physical);
	if (!failed((long)address))
		memory = address;
}

/* announce PHYSICAL LENGTH */
static void do_announce(void)
{
	con_mem_map_req_t mapping = {.proc_id = getpid()};
	mapping.address = number();
	mapping.length = number();
	if (!failed(ioctl(fd, CON_MEM_MAPPED, &mapping)) && mapping.length)
		map_device(fd, mapping.address, mapping.length);
}

/* bare PHYSICAL LENGTH: takes the machine's own card. */
static void do_bare(void)
{
	unsigned long physical = number();
	if (!failed(ioperm(0x3B0, 0x30, 1)))
		map_device(open("/dev/mem", O_RDWR | O_SYNC), physical, number());
}

/* io REQUEST, then up to four of "PORT=BYTE" and "PORT". Answers with the bytes read. */
static void do_io(void)
{
	unsigned long which = request();
	struct port_io_arg io = {0};
	char *text;
	int count = 0;
	for (; count < 4 && (text = word()); count++) {
		io.args[count].port = strtoul(text, &text, 0);
		io.args[count].dir = *text ? OUT_ON_PORT : IN_ON_PORT;
		io.args[count].data = *text ? strtoul(text + 1, NULL, 0) : 0;
	}
	if (!failed(ioctl(fd, which, &io)))
		for (int i = 0; i < count; i++)
			if (io.args[i].dir == IN_ON_PORT)
				fprintf(answers, "%02x", io.args[i].data & 0xFF);
}

/* ports, then any number of "PORT=BYTE" and "PORT": the same by instructions. */
static void do_ports(void)
{
	for (char *text; (text = word());) {
		unsigned short port = strtoul(text, &text, 0);
		if (*text)
			outb(strtoul(text + 1, NULL, 0), port);
		else
			fprintf(answers, "%02x", inb(port));
	}
}

/* poke OFFSET BYTES */
static void do_poke(void)
{
	static unsigned char bytes[0x10000];
	volatile unsigned char *at = memory + number();
	size_t count = take_bytes(bytes);
	for (size_t i = 0; i < count; i++)
		at[i] = bytes[i];
}

/* peek OFFSET COUNT */
static void do_peek(void)
{
	volatile unsigned char *at = memory + number();
	for (unsigned long count = number(); count; count--)
		fprintf(answers, "%02x", *at++);
}

static void move_bytes(volatile void *to, volatile void *from, unsigned long count)
{
	__asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(count) : : "memory");
}

/* load OFFSET BYTES */
static void do_load(void)
{
	static unsigned char bytes[0x10000];
	volatile unsigned char *at = memory + number();
	move_bytes(at, bytes, take_bytes(bytes));
}

/* copy TO FROM COUNT */
static void do_copy(void)
{
	unsigned long to = number(), from = number();
	move_bytes(memory + to, memory + from, number());
}

/* fill OFFSET COUNT BYTE */
static void do_fill(void)
{
	volatile unsigned char *at = memory + number();
	unsigned long count = number(), byte = number();
	__asm__ volatile("rep stosb" : "+D"(at), "+c"(count) : "a"(byte) : "memory");
}

/* or OFFSET BYTE: one instruction that reads and writes. */
static void do_or(void)
{
	volatile unsigned char *at = memory + number();
	__asm__ volatile("orb %1, %0" : "+m"(*at) : "q"((unsigned char)number()) : "cc");
}

/* say BYTES */
static void do_say(void)
{
	static unsigned char bytes[0x10000];
	failed(write(fd, bytes, take_bytes(bytes)));
}

/* Answers with the type and the address, and on UnixWare the ports. */
static void do_disptype(void)
{
	struct kd_disparam display;
	if (failed(ioctl(fd, KDDISPTYPE, &display)))
		return;
	fprintf(answers, "%ld %lx", display.type, (unsigned long)display.addr);
#ifdef VTRING_UNIXWARE
	for (int i = 0; i < MKDIOADDR && display.ioaddr[i]; i++)
		fprintf(answers, " %x", display.ioaddr[i]);
#endif
}

static void do_dispinfo(void)
{
	struct kd_dispinfo display;
	if (!failed(ioctl(fd, KDDISPINFO, &display)))
		fprintf(answers, "%lx %lx", display.physaddr, display.size);
}

static void do_6845(void)
{
	struct m6845_info info = {.size = sizeof info};
	if (!failed(ioctl(fd, CONS_6845INFO, &info)))
		fprintf(answers, "%04x %04x", info.screen_top, info.cursor_type);
}

static void do_size(void)
{
	struct winsize size;
	if (!failed(ioctl(fd, TIOCGWINSZ, &size)))
		fprintf(answers, "%dx%d after %d", size.ws_row, size.ws_col, (int)resizes);
}

/* queue SIZE: answers with the size that it got. */
static void do_queue(void)
{
	struct kd_quemode mode = {.qsize = number(), .signo = SIGUSR2};
	if (failed(ioctl(fd, KDQUEMODE, &mode)))
		return;
	queue = (xqEventQueue *)mode.qaddr;
	queue->xq_sigenable = 1;
	answer(queue->xq_size);
}

/* Empties the queue: TYPE,CODE,X,Y for each event. */
static void do_events(void)
{
	for (; queue->xq_head != queue->xq_tail; queue->xq_head = (queue->xq_head + 1) % queue->xq_size) {
		const xqEvent *event = (xqEvent *)queue->xq_events + queue->xq_head;
		fprintf(answers, "%d,%d,%d,%d ", event->xq_type, event->xq_code, event->xq_x, event->xq_y);
	}
}

static void do_signals(void)
{
	answer(queue_signals);
}

static void do_pid(void)
{
	answer(getpid());
}

static void do_hold(void)
{
	fputs("holding\n", answers);
	fflush(answers);
	for (;;)
		pause();
}

#define COMMAND(name) {#name, do_##name}

static const struct {
	const char *name;
	void (*run)(void);
} commands[] = {
	COMMAND(open), COMMAND(ioctl), COMMAND(mode), COMMAND(kdmode), COMMAND(map),
	COMMAND(mapclass), COMMAND(mapdisp), COMMAND(announce), COMMAND(bare), COMMAND(io),
	COMMAND(ports), COMMAND(poke), COMMAND(peek), COMMAND(load), COMMAND(copy), COMMAND(fill),
	COMMAND(or), COMMAND(say), COMMAND(disptype), COMMAND(dispinfo), COMMAND(6845),
	COMMAND(size), COMMAND(queue), COMMAND(events), COMMAND(signals), COMMAND(pid), COMMAND(hold),
};

static void count_signal(int signal)
{
	*(signal == SIGWINCH ? &resizes : &queue_signals) += 1;
}

int main(int argc, char **argv)
{
	FILE *script = argc == 3 ? fopen(argv[1], "r") : NULL;
	char *line = NULL;
	size_t room = 0;

	if (!script || !(answers = fopen(argv[2], "w")))
		return 2;
	signal(SIGWINCH, count_signal);
	signal(SIGUSR2, count_signal);
	while (getline(&line, &room, script) > 0) {
		const char *name = strtok(line, " \n");
		size_t i = 0;
		while (strcmp(name, commands[i].name))
			if (++i == COUNT(commands))
				return 2;
		commands[i].run();
		fputc('\n', answers);
		fflush(answers);
	}
	return 0;
}
