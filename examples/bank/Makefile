A68LLVM ?= a68llvm
OBJECTS = money.o ledger.o main.o interest.o

bank: $(OBJECTS)
	$(A68LLVM) build $(OBJECTS) -o $@

# An interface file is left alone unless it would change, so only then are its users recompiled.
%.o: %.a68
	$(A68LLVM) build $< $(filter %.a68i,$^) --emit interface -o $*.a68i
	$(A68LLVM) build -c $< $(filter %.a68i,$^) -o $@ --dep-file $*.d

# The rule above has written it. If it was deleted since, that rule runs again.
%.a68i: %.o
	$(if $(wildcard $@),,$(MAKE) -W $*.a68 $<)

# A module is compiled before its accessors, and a hole before its egg.
ledger.o: money.a68i
main.o: ledger.a68i
interest.o: main.a68i

clean:
	rm -f bank *.o *.a68i *.d

.PHONY: clean
-include $(OBJECTS:.o=.d)
