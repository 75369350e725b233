/* Puts its screen in KD_GRAPHICS and paints the kernel's framebuffer white, once. */
#include <fcntl.h>
#include <linux/fb.h>
#include <linux/kd.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

int main(void)
{
	struct fb_fix_screeninfo fixed;
	int framebuffer = open("/dev/fb0", O_RDWR);
	void *pixels;

	if (ioctl(0, KDSETMODE, KD_GRAPHICS) || ioctl(framebuffer, FBIOGET_FSCREENINFO, &fixed))
		return 1;
	pixels = mmap(NULL, fixed.smem_len, PROT_WRITE, MAP_SHARED, framebuffer, 0);
	if (pixels == MAP_FAILED)
		return 1;
	memset(pixels, 0xFF, fixed.smem_len);
	return pause();
}
