// Says what an export leaves out. Someone may delete the original afterwards.
#pragma once

#include "write/options.h"
#include "write/output.h"

namespace pixelpane {

// Whether a JPEG, PNG or WebP goes into its own format without being encoded again.
bool is_copied_whole(const Picture& picture, const Options& options);

// Of the file's other pages or frames, when the user has not picked one.
void report_loss_of_pages(const Picture& picture, const Options& options, Output& output);

// Of one page. `is_alone` means that it is all that the output holds.
void report_losses(const Picture& picture, const Options& options, bool is_alone, Output& output);

// For a TIFF page that is written as it is shown, and one that is turned.
void report_loss_of_samples(const Picture& picture, Output& output);
void report_loss_of_position(const Picture& picture, const Options& options, Output& output);

}  // namespace pixelpane
