/* Draws on the emulated card, for the benchmarks. Run it under `vtctl run --shim`.
 *
 *   animate 13h SECONDS   changes every pixel of mode 13h, as fast as it can
 *   animate planar        prints "LABEL<TAB>bytes a second" for ways of drawing in mode 12h
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/io.h>
#include <sys/ioctl.h>
#include <time.h>

#include <sys/kd.h>

#define PACKED_BYTES (320 * 200)
#define ROW_BYTES 80
#define PLANE_BYTES (ROW_BYTES * 480)
#define SECONDS_EACH 0.3
#define GRAPHICS_CONTROLLER 0x3CE

static unsigned char *video, picture[PACKED_BYTES + 256];
/* Volatile, so that the C library's functions are called. */
static volatile size_t row_bytes = ROW_BYTES, plane_bytes = PLANE_BYTES;

static double now(void)
{
	struct timespec time;
	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec + time.tv_nsec / 1e9;
}

static void enter(int mode)
{
	int address;
	if (ioctl(0, mode, 0) || ioctl(0, VGA_IOPRIVL, 1) || (address = ioctl(0, MAPCONS, 0)) < 0) {
		perror("animate: cannot use the card");
		exit(1);
	}
	video = (unsigned char *)sotofar(address, 0);
}

static size_t single_writes(void)
{
	for (int i = 0; i < 1000; i++)
		((volatile unsigned char *)video)[i] = i;
	return 1000;
}

static size_t or_instructions(void)
{
	for (int i = 0; i < 1000; i++)
		__asm__ volatile("orb $1, %0" : "+m"(video[i]) : : "cc");
	return 1000;
}

static size_t fill_rows(void)
{
	for (int row = 0; row < 480; row++)
		memset(video + row * ROW_BYTES, row, row_bytes);
	return PLANE_BYTES;
}

static size_t fill_screen(void)
{
	memset(video, 0x55, plane_bytes);
	return PLANE_BYTES;
}

static size_t copy_screen(void)
{
	memcpy(video, picture, plane_bytes);
	return PLANE_BYTES;
}

static size_t scroll_by_latches(void)
{
	unsigned char *to = video, *from = video + ROW_BYTES;
	size_t count = PLANE_BYTES;
	outw(0x0105, GRAPHICS_CONTROLLER);
	__asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(count) : : "memory");
	outw(0x0005, GRAPHICS_CONTROLLER);
	return PLANE_BYTES;
}

static void planar(void)
{
	static struct {
		const char *label;
		size_t (*draw)(void);
		double rate;
	} ways[] = {
		{"single byte writes", single_writes},
		{"single `or` instructions", or_instructions},
		{"memset of each row", fill_rows},
		{"memset of the screen", fill_screen},
		{"memcpy to the screen", copy_screen},
		{"rep movsb through the latches", scroll_by_latches},
	};
	const size_t count = sizeof ways / sizeof *ways;

	enter(SW_VGA12);
	for (size_t i = 0; i < count; i++) {
		double start = now(), bytes = 0;
		while (now() - start < SECONDS_EACH)
			bytes += ways[i].draw();
		ways[i].rate = bytes / (now() - start);
	}
	ioctl(0, SW_VGA80x25, 0);
	for (size_t i = 0; i < count; i++)
		printf("%s\t%.0f\n", ways[i].label, ways[i].rate);
}

static void packed(double seconds)
{
	enter(SW_VGA13);
	double start = now();
	for (unsigned frame = 0; now() - start < seconds; frame++)
		memcpy(video, picture + frame % 251, PACKED_BYTES);
}

int main(int argc, char **argv)
{
	for (size_t i = 0; i < sizeof picture; i++)
		picture[i] = i;
	if (argc == 2 && !strcmp(argv[1], "planar")) {
		planar();
	} else if (argc == 3 && !strcmp(argv[1], "13h")) {
		packed(atof(argv[2]));
	} else {
		fputs("usage: animate 13h SECONDS | animate planar\n", stderr);
		return 2;
	}
	return 0;
}
