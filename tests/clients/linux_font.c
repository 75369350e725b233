/* usage: linux_font GIO_FONT | PIO_FONTRESET | GIO_FONTX ROOM | PIO_FONT FILE | PIO_FONTX FILE HEIGHT
 * The font requests that console_ioctl(4) has and today's tools no longer make, on standard input.
 * Glyphs are 32 bytes each. GIO_FONTX prints "COUNT HEIGHT" before them. The status is errno. */
#include <err.h>
#include <errno.h>
#include <linux/kd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

static char glyphs[512 * 32];

static int load(const char *path)
{
    FILE *file = fopen(path, "r");

    if (!file)
        err(255, "%s", path);
    return fread(glyphs, 32, 512, file);
}

static void request(unsigned long number, void *argument)
{
    if (ioctl(0, number, argument) < 0)
        exit(errno);
}

int main(int argc, char **argv)
{
    struct consolefontdesc font = {.chardata = glyphs};

    if (argc == 2 && strcmp(argv[1], "GIO_FONT") == 0) {
        request(GIO_FONT, glyphs);
        fwrite(glyphs, 32, 256, stdout);
    } else if (argc == 2 && strcmp(argv[1], "PIO_FONTRESET") == 0) {
        request(PIO_FONTRESET, NULL);
    } else if (argc == 3 && strcmp(argv[1], "GIO_FONTX") == 0) {
        font.charcount = atoi(argv[2]);
        request(GIO_FONTX, &font);
        printf("%d %d\n", font.charcount, font.charheight);
        fwrite(glyphs, 32, font.charcount, stdout);
    } else if (argc == 3 && strcmp(argv[1], "PIO_FONT") == 0) {
        load(argv[2]);
        request(PIO_FONT, glyphs);
    } else if (argc == 4 && strcmp(argv[1], "PIO_FONTX") == 0) {
        font.charcount = load(argv[2]);
        font.charheight = atoi(argv[3]);
        request(PIO_FONTX, &font);
    } else {
        errx(255, "unknown request");
    }
    return 0;
}
