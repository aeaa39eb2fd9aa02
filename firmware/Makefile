# `make uno` needs Debian's gcc-avr, avr-libc and arduino-core-avr. `make host` needs a C compiler.
OUT ?= ../build/firmware
ARDUINO ?= /usr/share/arduino/hardware/arduino/avr
CORE := $(wildcard core/*.c)
HEADERS := $(wildcard core/*.h)
STRICT := -std=c99 -pedantic -Wall -Wextra -Wshadow -Werror
AVR := -mmcu=atmega328p -DF_CPU=16000000L -DARDUINO=10800 -Os -ffunction-sections -fdata-sections \
	-Icore -I$(ARDUINO)/cores/arduino -I$(ARDUINO)/variants/standard
# Debian's avr-gcc lacks this constant for C++, and the Arduino core needs it.
AVR_CXX := $(AVR) -std=gnu++11 -fno-exceptions -fno-threadsafe-statics -DDECIMAL_DIG=9
FROM_ARDUINO := wiring.c wiring_analog.c wiring_digital.c hooks.c main.cpp HardwareSerial.cpp HardwareSerial0.cpp Print.cpp abi.cpp
OBJECTS := $(addprefix $(OUT)/,$(addsuffix .o,uno.ino $(notdir $(CORE)) $(FROM_ARDUINO)))

.PHONY: uno host
uno: $(OUT)/uno.hex
host: $(OUT)/host.so

$(OUT):
	mkdir -p $@

$(OUT)/host.so: host/host.c $(CORE) $(HEADERS) | $(OUT)
	$(CC) $(STRICT) -Wconversion -O2 -fPIC -shared -Icore host/host.c $(CORE) -o $@

$(OUT)/%.c.o: core/%.c $(HEADERS) | $(OUT)
	avr-gcc $(AVR) $(STRICT) -c $< -o $@

$(OUT)/%.c.o: $(ARDUINO)/cores/arduino/%.c | $(OUT)
	avr-gcc $(AVR) -std=gnu11 -c $< -o $@

$(OUT)/%.cpp.o: $(ARDUINO)/cores/arduino/%.cpp | $(OUT)
	avr-g++ $(AVR_CXX) -c $< -o $@

$(OUT)/uno.ino.o: uno/uno.ino $(HEADERS) | $(OUT)
	avr-g++ $(AVR_CXX) -Wall -Werror -x c++ -c $< -o $@

$(OUT)/uno.hex: $(OBJECTS)
	avr-gcc -mmcu=atmega328p -Wl,--gc-sections $^ -lm -o $(OUT)/uno.elf
	avr-objcopy -O ihex -R .eeprom $(OUT)/uno.elf $@
	avr-size $(OUT)/uno.elf
