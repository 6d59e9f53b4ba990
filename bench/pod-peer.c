// Prints the nanoseconds that SPA's varargs builder takes for a video format, and then its bytes.
#include <spa/param/video/format-utils.h>
#include <stdio.h>
#include <time.h>

enum { kCount = 3000000 };

int main(void) {
  static uint8_t buffer[1024];
  struct spa_pod* pod = NULL;
  struct timespec start, end;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &start);
  for (int i = 0; i < kCount; i++) {
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(buffer, sizeof buffer);
    pod = spa_pod_builder_add_object(
        &builder, SPA_TYPE_OBJECT_Format, SPA_PARAM_EnumFormat, SPA_FORMAT_mediaType,
        SPA_POD_Id(SPA_MEDIA_TYPE_video), SPA_FORMAT_mediaSubtype,
        SPA_POD_Id(SPA_MEDIA_SUBTYPE_raw), SPA_FORMAT_VIDEO_format,
        SPA_POD_CHOICE_ENUM_Id(3, SPA_VIDEO_FORMAT_I420, SPA_VIDEO_FORMAT_I420,
                               SPA_VIDEO_FORMAT_YUY2),
        SPA_FORMAT_VIDEO_size,
        SPA_POD_CHOICE_RANGE_Rectangle(&SPA_RECTANGLE(i & 1023, 240), &SPA_RECTANGLE(1, 1),
                                       &SPA_RECTANGLE(16384, 16384)),
        SPA_FORMAT_VIDEO_framerate,
        SPA_POD_CHOICE_RANGE_Fraction(&SPA_FRACTION(25, 1), &SPA_FRACTION(0, 1),
                                      &SPA_FRACTION(1000, 1)));
    __asm__ volatile("" ::: "memory");
  }
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &end);
  printf("%f ", (double)(SPA_TIMESPEC_TO_NSEC(&end) - SPA_TIMESPEC_TO_NSEC(&start)) / kCount);
  for (size_t i = 0; i < SPA_POD_SIZE(pod); i++) printf("%02x", buffer[i]);
}
