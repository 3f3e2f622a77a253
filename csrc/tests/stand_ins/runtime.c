/* For scripts/check-platforms: what clang-cl's code expects of Microsoft's runtime. */

/* That runtime calls the constructors between these two sections, before main. */
typedef void (*constructor)(void);
__attribute__((section(".CRT$XCT"))) constructor before_constructors[1] = {0};
__attribute__((section(".CRT$XCV"))) constructor after_constructors[1] = {0};

__attribute__((constructor)) static void construct(void)
{
    for (constructor *volatile each = before_constructors; each != after_constructors; each++)
        if (*each) (*each)();
}

int _fltused;

/* mingw has the same probe of the stack under another name. */
__asm__(".globl __chkstk\n__chkstk: jmp ___chkstk_ms");
