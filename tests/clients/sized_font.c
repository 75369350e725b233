/* usage: sized_font get HEIGHT | put HEIGHT FILE | restore HEIGHT
 * GIO_FONT8xN and PIO_FONT8xN on standard input. `get` writes to standard output. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/kd.h>

int main(int argc, char **argv)
{
    static unsigned char glyphs[256 * 16];
    FILE *file;

    if (argc < 3)
        errx(2, "usage: sized_font get HEIGHT | put HEIGHT FILE | restore HEIGHT");
    size_t height = atoi(argv[2]);
    int get = height == 8 ? GIO_FONT8x8 : height == 14 ? GIO_FONT8x14 : GIO_FONT8x16;
    int put = height == 8 ? PIO_FONT8x8 : height == 14 ? PIO_FONT8x14 : PIO_FONT8x16;

    if (strcmp(argv[1], "get") == 0) {
        if (ioctl(0, get, glyphs) < 0)
            err(1, "GIO_FONT");
        return fwrite(glyphs, height, 256, stdout) != 256;
    }
    if (argc == 4 && (!(file = fopen(argv[3], "r")) || fread(glyphs, height, 256, file) != 256))
        err(2, "%s", argv[3]);
    if (ioctl(0, put, argc == 4 ? glyphs : NULL) < 0)
        err(1, "PIO_FONT");
    return 0;
}
